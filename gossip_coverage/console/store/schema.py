"""The database's tables. Its version is the number of scripts that have been run on it.

A released script never changes: add one that migrates, and a file to test/samples.
"""

_VERSION_1 = """
-- history
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    written REAL NOT NULL,  -- by this machine's clock, as the fleet's may be simulated
    kind TEXT NOT NULL,
    data TEXT NOT NULL  -- JSON
);
CREATE TABLE log (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    written REAL NOT NULL,
    date REAL NOT NULL,
    kind TEXT NOT NULL,
    caller TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE INDEX log_by_age ON log (written);
CREATE INDEX log_by_kind ON log (kind, id);

-- tasks
CREATE TABLE tasks (
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    number TEXT NOT NULL,  -- by which robots know it. It may take 64 bits.
    status TEXT NOT NULL,
    closed REAL,  -- when it ended, by this machine's clock
    data TEXT NOT NULL  -- JSON
);
CREATE INDEX tasks_by_number ON tasks (number);
CREATE INDEX tasks_by_status ON tasks (status, serial);
CREATE INDEX tasks_by_age ON tasks (closed);
CREATE TABLE expired_tasks (  -- whose numbers robots may still remember
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    attempts INTEGER NOT NULL
);
CREATE TABLE results_read (robot TEXT PRIMARY KEY, life TEXT NOT NULL, count INTEGER NOT NULL);

-- actions
CREATE TABLE actions (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    written REAL NOT NULL,
    is_open INTEGER NOT NULL,  -- robots are still being told, or held
    data TEXT NOT NULL  -- JSON of a GivenAction
);

-- problems
CREATE TABLE problems (  -- only those that have not ended
    kind TEXT PRIMARY KEY,
    data TEXT NOT NULL  -- JSON of a ShownProblem
);
"""

SCRIPTS = (_VERSION_1,)
