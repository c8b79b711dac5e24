-- Version 1 of the journal. Days are written as 2027-01-04, and quantities are in stock units.

-- A count is one export of the stock. It was made on `day`, and last served for the orders of `order_day`.
-- `demand` and `short` estimate the days `since` the count before it, for which `promised` was the fill rate.
CREATE TABLE counts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    digest TEXT NOT NULL UNIQUE,
    day TEXT NOT NULL,
    order_day TEXT NOT NULL,
    dated_by TEXT NOT NULL CHECK (dated_by IN ('buyer', 'clock', 'sales')),
    fill_rate REAL NOT NULL,
    since TEXT,
    promised REAL,
    demand REAL,
    short REAL
);
CREATE TABLE stock (
    count_id INTEGER NOT NULL REFERENCES counts ON DELETE CASCADE,
    item TEXT NOT NULL,
    on_hand REAL NOT NULL,
    owed REAL NOT NULL,
    on_order REAL NOT NULL,
    PRIMARY KEY (count_id, item)
) WITHOUT ROWID;
-- The days without stock that a count has shown, with both ends included.
CREATE TABLE stockouts (
    count_id INTEGER NOT NULL REFERENCES counts ON DELETE CASCADE,
    item TEXT NOT NULL,
    first_day TEXT NOT NULL,
    last_day TEXT NOT NULL
);
CREATE INDEX stockouts_by_count ON stockouts (count_id);
-- `paper` is the order as it was approved, in JSON: its supplier's row, and the columns of its lines.
CREATE TABLE orders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    count_id INTEGER NOT NULL REFERENCES counts,
    number TEXT NOT NULL,
    day TEXT NOT NULL,
    supplier TEXT NOT NULL,
    n_lines INTEGER NOT NULL,
    value REAL,
    approved_at TEXT NOT NULL,
    undone_at TEXT,
    paper TEXT NOT NULL
);
CREATE UNIQUE INDEX one_order_for_a_supplier ON orders (count_id, day, supplier) WHERE undone_at IS NULL;
CREATE UNIQUE INDEX one_order_for_a_number ON orders (number) WHERE undone_at IS NULL;
-- `closed_at` is when the buyer said that the line is no longer coming.
CREATE TABLE lines (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    order_id INTEGER NOT NULL REFERENCES orders,
    item TEXT NOT NULL,
    quantity REAL NOT NULL,
    proposed REAL NOT NULL,
    due TEXT NOT NULL,
    closed_at TEXT
);
CREATE INDEX lines_by_order ON lines (order_id);
-- The units of a line that a count has shown to be no longer on their way.
CREATE TABLE settled (
    line_id INTEGER NOT NULL REFERENCES lines,
    count_id INTEGER NOT NULL REFERENCES counts ON DELETE CASCADE,
    units REAL NOT NULL,
    PRIMARY KEY (line_id, count_id)
) WITHOUT ROWID;
-- An edit has an `order_id` once it has gone into an order.
CREATE TABLE edits (
    day TEXT NOT NULL,
    item TEXT NOT NULL,
    quantity REAL NOT NULL,
    order_id INTEGER REFERENCES orders
);
CREATE UNIQUE INDEX one_edit_for_an_item ON edits (day, item) WHERE order_id IS NULL;
-- The notes that asked for a decision, and that the buyer has left as they are.
CREATE TABLE accepted (note TEXT PRIMARY KEY) WITHOUT ROWID;
