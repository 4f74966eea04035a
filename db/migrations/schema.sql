-- What the revisions come to, for a new ledger. A test holds the two together.

PRAGMA application_id = 0x47434C52;

CREATE TABLE alembic_version (
    version_num VARCHAR(32) NOT NULL,
    CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO alembic_version VALUES ('1');

CREATE TABLE events (
    sequence INTEGER NOT NULL,
    recorded_at VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    version INTEGER NOT NULL,
    day VARCHAR,
    participant VARCHAR,
    previous_hash VARCHAR NOT NULL,
    hash VARCHAR NOT NULL,
    payload VARCHAR NOT NULL,
    tables BLOB,
    PRIMARY KEY (sequence)
);
CREATE INDEX events_by_day ON events (day);
CREATE UNIQUE INDEX one_clearing_a_day ON events (day) WHERE kind = 'day_cleared';

CREATE TRIGGER events_no_update BEFORE UPDATE ON events
BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;

CREATE TRIGGER events_no_delete BEFORE DELETE ON events
BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;

CREATE TRIGGER events_only_at_the_end BEFORE INSERT ON events
WHEN NEW.sequence != (SELECT coalesce(max(sequence), 0) + 1 FROM events)
    OR (NEW.kind = 'day_cleared'
        AND EXISTS (SELECT 1 FROM events WHERE kind = 'day_cleared' AND day = NEW.day))
BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;

CREATE TABLE days (
    day DATE NOT NULL,
    gate_sequence INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    summary VARCHAR NOT NULL,
    PRIMARY KEY (day)
);
