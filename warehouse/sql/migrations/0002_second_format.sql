-- From year to year.

ALTER TABLE proposal ADD COLUMN basis VARCHAR;
ALTER TABLE proposal ADD COLUMN probability DOUBLE;
ALTER TABLE past_work ADD COLUMN plan_run_no INTEGER;
ALTER TABLE past_work ADD COLUMN plan_status VARCHAR;
ALTER TABLE items ADD COLUMN basis VARCHAR;
ALTER TABLE items ADD COLUMN median_year INTEGER;

CREATE TABLE changes (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, unit_id VARCHAR, item_id VARCHAR, equipment_type VARCHAR, change VARCHAR,
    was_due_year INTEGER, was_year INTEGER, was_cost DECIMAL(18, 2), due_year INTEGER,
    year INTEGER, cost DECIMAL(18, 2), reason VARCHAR, reason_key VARCHAR
);

CREATE TABLE change_years (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, year INTEGER, was_cost DECIMAL(18, 2), kept DECIMAL(18, 2),
    moved DECIMAL(18, 2), done DECIMAL(18, 2), dropped DECIMAL(18, 2), added DECIMAL(18, 2),
    cost DECIMAL(18, 2)
);
