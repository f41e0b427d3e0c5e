"""The database's tables. A released step never changes: a change is a further step."""

APPLICATION_ID = 0x54524B4C
"""TRKL, which marks the file as Trunkline's."""

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        # Content is gzipped, and named by the SHA-256 of what it unpacks to.
        "CREATE TABLE blobs (digest TEXT PRIMARY KEY, content BLOB NOT NULL)",
        """CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            made_at TEXT NOT NULL,
            triggers TEXT NOT NULL,
            user TEXT,
            basis TEXT NOT NULL,
            policy_revision TEXT NOT NULL,
            links_down TEXT NOT NULL,
            figures TEXT NOT NULL,
            demands TEXT NOT NULL,
            applied_at TEXT,
            replaced INTEGER
        )""",
        """CREATE TABLE plan_files (
            plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
            role TEXT NOT NULL,
            name TEXT NOT NULL,
            digest TEXT NOT NULL REFERENCES blobs,
            PRIMARY KEY (plan, role)
        )""",
        """CREATE TABLE held_files (
            role TEXT PRIMARY KEY,
            name TEXT NOT NULL,
            digest TEXT NOT NULL REFERENCES blobs
        )""",
        """CREATE TABLE standing (
            only INTEGER PRIMARY KEY CHECK (only = 1),
            plan INTEGER REFERENCES plans,
            waiting INTEGER REFERENCES plans,
            configuration TEXT,
            paused INTEGER NOT NULL,
            held INTEGER NOT NULL,
            links_down TEXT NOT NULL,
            links_reported_down TEXT NOT NULL,
            nodes_down TEXT NOT NULL,
            links_at_nodes_down TEXT NOT NULL,
            links_held_down TEXT NOT NULL,
            link_damping BLOB NOT NULL
        )""",
        """INSERT INTO standing
            VALUES (1, NULL, NULL, NULL, 0, 0, '[]', '[]', '[]', '[]', '{}', x'')""",
        """CREATE TABLE decisions (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            time TEXT NOT NULL,
            kind TEXT NOT NULL,
            text TEXT NOT NULL,
            trigger TEXT,
            rule TEXT,
            user TEXT,
            plan INTEGER
        )""",
        """CREATE TABLE controllers (
            only INTEGER PRIMARY KEY CHECK (only = 1),
            state BLOB NOT NULL,
            has_measured INTEGER NOT NULL
        )""",
        "CREATE TABLE history (start_s INTEGER PRIMARY KEY, record BLOB NOT NULL)",
        """CREATE TABLE bookings (
            id INTEGER PRIMARY KEY,
            name TEXT NOT NULL UNIQUE,
            booking TEXT NOT NULL
        )""",
        """CREATE TABLE tokens (
            name TEXT PRIMARY KEY,
            role TEXT NOT NULL,
            digest TEXT NOT NULL UNIQUE,
            created_at TEXT NOT NULL
        )""",
    ),
    (
        """CREATE TABLE records (
            shelf TEXT NOT NULL,
            name TEXT NOT NULL,
            record TEXT NOT NULL,
            PRIMARY KEY (shelf, name)
        )""",
    ),
)
"""The schema's version is the number of steps that a database has taken."""
