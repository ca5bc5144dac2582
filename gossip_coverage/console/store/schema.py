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

-- actions

-- problems
"""

SCRIPTS = (_VERSION_1,)
