PRAGMA application_id = 1734569846;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE actions (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    written REAL NOT NULL,
    is_open INTEGER NOT NULL,  -- robots are still being told, or held
    data TEXT NOT NULL  -- JSON of a GivenAction
);
INSERT INTO "actions" VALUES(1,'spill',1.79887339221050429347e+09,0,'{"id":"spill","kind":"close","asked":"{\"id\":\"spill\",\"zone\":\"ward\",\"polygon\":null,\"start\":null,\"until\":null,\"duration\":null}","text":"closed ward","by":"Ann","date":1799060459.4130745,"given":1798873392.0933983,"stamp":1798873392093716,"robots":{"ada":{"stamp":1798873392093716,"outcome":"confirmed","reason":"","held_in":null},"bo":{"stamp":1798873392093716,"outcome":"confirmed","reason":"","held_in":null}},"polygon":[[0.0,5.4],[2.4,5.4],[2.4,7.2]],"start":null,"end":null,"covers":[]}');
INSERT INTO "actions" VALUES(3,'stop',1.79887339246435761451e+09,1,'{"id":"stop","kind":"pause","asked":"{\"id\":\"stop\",\"command\":\"pause\",\"robot\":null}","text":"paused all robots","by":"Ann","date":1799060459.731567,"given":1798873392.2251856,"stamp":1798873392225239,"robots":{"ada":{"stamp":1798873392225239,"outcome":"confirmed","reason":"ada is active and paused","held_in":"dddbe543"},"bo":{"stamp":1798873392225239,"outcome":"confirmed","reason":"bo is active and paused","held_in":"e50637df"}},"is_for_all":true}');
INSERT INTO "actions" VALUES(5,'paint',1.79887340444624686244e+09,1,'{"id":"paint","kind":"close","asked":"{\"id\":\"paint\",\"zone\":null,\"polygon\":[[4.8,0.0],[7.2,0.0],[7.2,1.2],[4.8,1.2]],\"start\":null,\"until\":null,\"duration\":null}","text":"closed the area near the dock east","by":"Ann","date":1799060508.3828542,"given":1798873404.3320782,"stamp":1798873404332949,"robots":{"ada":{"stamp":1798873404332949,"outcome":"confirmed","reason":"","held_in":null},"bo":{"stamp":1798873404332949,"outcome":"pending","reason":"","held_in":null}},"polygon":[[4.8,0.0],[7.2,0.0],[7.2,1.2],[4.8,1.2]],"start":null,"end":null,"covers":[]}');
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    written REAL NOT NULL,  -- by this machine's clock, as the fleet's may be simulated
    kind TEXT NOT NULL,
    data TEXT NOT NULL  -- JSON
);
INSERT INTO "events" VALUES(6,1.79887338947429227826e+09,'fleet','{"kind": "fleet", "date": 1799060448.865463, "by": null, "fleet": {"name": "fleet", "status": "heard", "last_heard": 0.1, "date": 1799060448.864765, "time_zone": "Europe/Berlin", "speedup": 4.0, "change": null}}');
INSERT INTO "events" VALUES(7,1.79887338947678065296e+09,'robot','{"kind": "robot", "date": 1799060448.8754287, "by": null, "robot": {"name": "ada", "state": "working"}}');
INSERT INTO "events" VALUES(8,1.79887338947684335705e+09,'robot','{"kind": "robot", "date": 1799060448.8756661, "by": null, "robot": {"name": "bo", "state": "working"}}');
INSERT INTO "events" VALUES(9,1.79887338966777372362e+09,'task','{"kind": "task", "date": 1799060449.6393986, "by": "Ann", "task": {"id": "WMS-1 \u00fc", "status": "queued", "at": [0.9, 0.9], "place": "near the dock west", "heading": 1.5, "action": null, "priority": 2, "start": null, "name": null, "robot": null, "reason": "", "by": "Ann", "created": 1799060449.6353602, "accepted": null, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(10,1.79887339007424378392e+09,'task','{"kind": "task", "date": 1799060451.2652729, "by": null, "task": {"id": "WMS-1 \u00fc", "status": "accepted", "at": [0.9, 0.9], "place": "near the dock west", "heading": 1.5, "action": null, "priority": 2, "start": null, "name": null, "robot": "ada", "reason": "", "by": "Ann", "created": 1799060449.6353602, "accepted": 1799060451.2638915, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(11,1.79887339208516669267e+09,'task','{"kind": "task", "date": 1799060459.379933, "by": null, "task": {"id": "WMS-1 \u00fc", "status": "done", "at": [0.9, 0.9], "place": "near the dock west", "heading": 1.5, "action": null, "priority": 2, "start": null, "name": null, "robot": "ada", "reason": "", "by": "Ann", "created": 1799060449.6353602, "accepted": 1799060451.2638915, "ended": 1799060459.3788474, "cancel": null}}');
INSERT INTO "events" VALUES(12,1.79887339209398627285e+09,'action','{"kind": "action", "date": 1799060459.415442, "by": "Ann", "action": {"id": "spill", "kind": "close", "text": "closed ward", "by": "Ann", "date": 1799060459.4130745, "status": "pending", "confirmed": [], "pending": ["ada", "bo"], "refused": {}, "dropped": {}}}');
INSERT INTO "events" VALUES(13,1.79887339221061182017e+09,'action','{"kind": "action", "date": 1799060459.7077782, "by": null, "action": {"id": "spill", "kind": "close", "text": "closed ward", "by": "Ann", "date": 1799060459.4130745, "status": "confirmed", "confirmed": ["ada", "bo"], "pending": [], "refused": {}, "dropped": {}}}');
INSERT INTO "events" VALUES(14,1.79887339222558951374e+09,'action','{"kind": "action", "date": 1799060459.7331643, "by": "Ann", "action": {"id": "stop", "kind": "pause", "text": "paused all robots", "by": "Ann", "date": 1799060459.731567, "status": "pending", "confirmed": [], "pending": ["ada", "bo"], "refused": {}, "dropped": {}}}');
INSERT INTO "events" VALUES(15,1.79887339246446466443e+09,'action','{"kind": "action", "date": 1799060460.8321517, "by": null, "action": {"id": "stop", "kind": "pause", "text": "paused all robots", "by": "Ann", "date": 1799060459.731567, "status": "confirmed", "confirmed": ["ada", "bo"], "pending": [], "refused": {}, "dropped": {}}}');
INSERT INTO "events" VALUES(16,1.7988733925903260708e+09,'task','{"kind": "task", "date": 1799060461.335849, "by": "Ann", "task": {"id": "WMS-2", "status": "queued", "at": [1.5, 0.9], "place": "near the dock west", "heading": null, "action": "ring", "priority": 0, "start": null, "name": null, "robot": null, "reason": "", "by": "Ann", "created": 1799060461.3317769, "accepted": null, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(17,1.79887339272807192805e+09,'robot','{"kind": "robot", "date": 1799060461.887087, "by": null, "robot": {"name": "ada", "state": "paused"}}');
INSERT INTO "events" VALUES(18,1.79887339272813963882e+09,'robot','{"kind": "robot", "date": 1799060461.887352, "by": null, "robot": {"name": "bo", "state": "paused"}}');
INSERT INTO "events" VALUES(19,1.79887339291207790374e+09,'task','{"kind": "task", "date": 1799060462.623475, "by": null, "task": {"id": "WMS-2", "status": "accepted", "at": [1.5, 0.9], "place": "near the dock west", "heading": null, "action": "ring", "priority": 0, "start": null, "name": null, "robot": "ada", "reason": "", "by": "Ann", "created": 1799060461.3317769, "accepted": 1799060462.6221418, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(20,1.79887339294367384909e+09,'task','{"kind": "task", "date": 1799060462.749922, "by": "Ann", "task": {"id": "WMS-2", "status": "cancelling", "at": [1.5, 0.9], "place": "near the dock west", "heading": null, "action": "ring", "priority": 0, "start": null, "name": null, "robot": "ada", "reason": "", "by": "Ann", "created": 1799060461.3317769, "accepted": 1799060462.6221418, "ended": null, "cancel": {"by": "Ann", "date": 1799060462.7491117, "confirmed": []}}}');
INSERT INTO "events" VALUES(21,1.79887339331920623783e+09,'task','{"kind": "task", "date": 1799060464.2527885, "by": null, "task": {"id": "WMS-2", "status": "cancelled", "at": [1.5, 0.9], "place": "near the dock west", "heading": null, "action": "ring", "priority": 0, "start": null, "name": null, "robot": "ada", "reason": "", "by": "Ann", "created": 1799060461.3317769, "accepted": 1799060462.6221418, "ended": 1799060464.250058, "cancel": {"by": "Ann", "date": 1799060462.7491117, "confirmed": ["ada"]}}}');
INSERT INTO "events" VALUES(22,1.79887339339819383619e+09,'task','{"kind": "task", "date": 1799060464.5688913, "by": "Ann", "task": {"id": "WMS-3", "status": "queued", "at": [0.9, 1.5], "place": "near the dock west", "heading": null, "action": null, "priority": 0, "start": null, "name": null, "robot": null, "reason": "", "by": "Ann", "created": 1799060464.5658631, "accepted": null, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(23,1.79887339372566604613e+09,'task','{"kind": "task", "date": 1799060465.7756143, "by": null, "task": {"id": "WMS-3", "status": "accepted", "at": [0.9, 1.5], "place": "near the dock west", "heading": null, "action": null, "priority": 0, "start": null, "name": null, "robot": "ada", "reason": "", "by": "Ann", "created": 1799060464.5658631, "accepted": 1799060465.7736542, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(24,1.79887339376749515532e+09,'task','{"kind": "task", "date": 1799060465.942523, "by": "Ann", "task": {"id": "WMS-4", "status": "queued", "at": [6.3, 6.3], "place": "near the dock east", "heading": null, "action": null, "priority": 0, "start": 4000000000.0, "name": null, "robot": null, "reason": "", "by": "Ann", "created": 1799060465.9398568, "accepted": null, "ended": null, "cancel": null}}');
INSERT INTO "events" VALUES(25,1.798873399455111742e+09,'robot','{"kind": "robot", "date": 1799060488.8559384, "by": null, "robot": {"name": "bo", "state": "silent"}}');
INSERT INTO "events" VALUES(26,1.79887340423154211042e+09,'problem','{"kind": "problem", "date": 1799060507.980261, "by": null, "problem": {"id": "d6566b7a64e14c14", "check": "silent", "severity": "alarm", "robots": ["bo"], "cause": "bo does not answer, and was last heard near the dock east, with 98% of its charge", "fix": "go to it, and check that it is on, charged and in reach of the Wi-Fi. If it is, tell whoever looks after the robots", "detail": "check the power, the Wi-Fi, and that the node runs, with this ROS_DOMAIN_ID", "at": [5.1, 1.74], "since": 1799060507.9791284, "acknowledged": null, "ended": false}}');
INSERT INTO "events" VALUES(27,1.798873404314927578e+09,'problem','{"kind": "problem", "date": 1799060508.314161, "by": "Ann", "problem": {"id": "d6566b7a64e14c14", "check": "silent", "severity": "alarm", "robots": ["bo"], "cause": "bo does not answer, and was last heard near the dock east, with 98% of its charge", "fix": "go to it, and check that it is on, charged and in reach of the Wi-Fi. If it is, tell whoever looks after the robots", "detail": "check the power, the Wi-Fi, and that the node runs, with this ROS_DOMAIN_ID", "at": [5.1, 1.74], "since": 1799060507.9791284, "acknowledged": {"by": "Ann", "date": 1799060508.3133893}, "ended": false}}');
INSERT INTO "events" VALUES(28,1.7988734043332018852e+09,'action','{"kind": "action", "date": 1799060508.387336, "by": "Ann", "action": {"id": "paint", "kind": "close", "text": "closed the area near the dock east", "by": "Ann", "date": 1799060508.3828542, "status": "pending", "confirmed": [], "pending": ["ada", "bo"], "refused": {}, "dropped": {}}}');
INSERT INTO "events" VALUES(29,1.79887340444636535641e+09,'action','{"kind": "action", "date": 1799060508.6729019, "by": null, "action": {"id": "paint", "kind": "close", "text": "closed the area near the dock east", "by": "Ann", "date": 1799060508.3828542, "status": "partial", "confirmed": ["ada"], "pending": ["bo"], "refused": {}, "dropped": {}}}');
CREATE TABLE expired_tasks (  -- whose numbers robots may still remember
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    attempts INTEGER NOT NULL
);
INSERT INTO "expired_tasks" VALUES(1,'expired',1);
CREATE TABLE log (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    written REAL NOT NULL,
    date REAL NOT NULL,
    kind TEXT NOT NULL,
    caller TEXT NOT NULL,
    text TEXT NOT NULL
);
INSERT INTO "log" VALUES(1,1.79887337767495608326e+09,1.79906040163260746e+09,'task','Ann','sent a task near the dock west (expired)');
INSERT INTO "log" VALUES(2,1.79887337768697237964e+09,1.79906040168066692352e+09,'task','Ann','cancelled the task near the dock west (expired)');
INSERT INTO "log" VALUES(3,1.79887338966777372362e+09,1.79906044963939857478e+09,'task','Ann','sent a task near the dock west (WMS-1 ü)');
INSERT INTO "log" VALUES(4,1.79887339209398627285e+09,1.79906045941544198989e+09,'action','Ann','closed ward');
INSERT INTO "log" VALUES(5,1.79887339222558951374e+09,1.79906045973316431043e+09,'action','Ann','paused all robots');
INSERT INTO "log" VALUES(6,1.7988733925903260708e+09,1.79906046133584904666e+09,'task','Ann','sent a task near the dock west (WMS-2)');
INSERT INTO "log" VALUES(7,1.79887339294367384909e+09,1.79906046274992203713e+09,'task','Ann','cancelled the task near the dock west (WMS-2)');
INSERT INTO "log" VALUES(8,1.79887339339819383619e+09,1.79906046456889128683e+09,'task','Ann','sent a task near the dock west (WMS-3)');
INSERT INTO "log" VALUES(9,1.79887339376749515532e+09,1.79906046594252300259e+09,'task','Ann','sent a task near the dock east (WMS-4)');
INSERT INTO "log" VALUES(10,1.798873404314927578e+09,1.79906050831416106225e+09,'problem','Ann','acknowledged: bo does not answer, and was last heard near the dock east, with 98% of its charge');
INSERT INTO "log" VALUES(11,1.7988734043332018852e+09,1.79906050838733601567e+09,'action','Ann','closed the area near the dock east');
CREATE TABLE problems (  -- only those that have not ended
    kind TEXT PRIMARY KEY,
    data TEXT NOT NULL  -- JSON of a ShownProblem
);
INSERT INTO "problems" VALUES('silent bo no answer','{"id":"d6566b7a64e14c14","check":"silent","severity":"alarm","robots":["bo"],"cause":"bo does not answer, and was last heard near the dock east, with 98% of its charge","fix":"go to it, and check that it is on, charged and in reach of the Wi-Fi. If it is, tell whoever looks after the robots","detail":"check the power, the Wi-Fi, and that the node runs, with this ROS_DOMAIN_ID","at":[5.1,1.74],"since":1799060507.9791284,"acknowledged":{"by":"Ann","date":1799060508.3133893}}');
CREATE TABLE results_read (robot TEXT PRIMARY KEY, life TEXT NOT NULL, count INTEGER NOT NULL);
INSERT INTO "results_read" VALUES('ada','dddbe543',2);
CREATE TABLE tasks (
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    number TEXT NOT NULL,  -- by which robots know it. It may take 64 bits.
    status TEXT NOT NULL,
    closed REAL,  -- when it ended, by this machine's clock
    data TEXT NOT NULL  -- JSON
);
INSERT INTO "tasks" VALUES(2,'WMS-1 ü','7055062201700492965','done',1.79887339208500862119e+09,'{"id": "WMS-1 \u00fc", "x": 0.9, "y": 0.9, "heading": 1.5, "action": "", "priority": 2, "attempt": 0, "by": "Ann", "number": 7055062201700492965, "first_attempt": 0, "is_own": true, "is_sent": true, "start": null, "name": "", "place": "near the dock west", "status": "done", "robot": "ada", "reason": "", "created": 1799060449.6353602, "accepted": 1799060451.2638915, "ended": 1799060459.3788474, "cancelled_by": "", "cancelled_at": 0.0, "confirmed": []}');
INSERT INTO "tasks" VALUES(3,'WMS-2','5605689012999252193','cancelled',1.79887339331868743898e+09,'{"id": "WMS-2", "x": 1.5, "y": 0.9, "heading": null, "action": "ring", "priority": 0, "attempt": 0, "by": "Ann", "number": 5605689012999252193, "first_attempt": 0, "is_own": true, "is_sent": true, "start": null, "name": "", "place": "near the dock west", "status": "cancelled", "robot": "ada", "reason": "", "created": 1799060461.3317769, "accepted": 1799060462.6221418, "ended": 1799060464.250058, "cancelled_by": "Ann", "cancelled_at": 1799060462.7491117, "confirmed": ["ada"]}');
INSERT INTO "tasks" VALUES(4,'WMS-3','6112346279633985190','accepted',NULL,'{"id": "WMS-3", "x": 0.9, "y": 1.5, "heading": null, "action": "", "priority": 0, "attempt": 0, "by": "Ann", "number": 6112346279633985190, "first_attempt": 0, "is_own": true, "is_sent": true, "start": null, "name": "", "place": "near the dock west", "status": "accepted", "robot": "ada", "reason": "", "created": 1799060464.5658631, "accepted": 1799060465.7736542, "ended": null, "cancelled_by": "", "cancelled_at": 0.0, "confirmed": []}');
INSERT INTO "tasks" VALUES(5,'WMS-4','5679820433743450993','queued',NULL,'{"id": "WMS-4", "x": 6.3, "y": 6.3, "heading": null, "action": "", "priority": 0, "attempt": 0, "by": "Ann", "number": 5679820433743450993, "first_attempt": 0, "is_own": true, "is_sent": false, "start": 4000000000.0, "name": "", "place": "near the dock east", "status": "queued", "robot": "", "reason": "", "created": 1799060465.9398568, "accepted": null, "ended": null, "cancelled_by": "", "cancelled_at": 0.0, "confirmed": []}');
CREATE INDEX log_by_age ON log (written);
CREATE INDEX log_by_kind ON log (kind, id);
CREATE INDEX tasks_by_number ON tasks (number);
CREATE INDEX tasks_by_status ON tasks (status, serial);
CREATE INDEX tasks_by_age ON tasks (closed);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',29);
INSERT INTO "sqlite_sequence" VALUES('tasks',5);
INSERT INTO "sqlite_sequence" VALUES('log',11);
INSERT INTO "sqlite_sequence" VALUES('expired_tasks',1);
INSERT INTO "sqlite_sequence" VALUES('actions',6);
COMMIT;
