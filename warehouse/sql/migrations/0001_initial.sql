-- Format version 1. Every table but the first two starts with the run that wrote the row and the
-- row's position in that run. There are no keys: they would slow a large load several times.

CREATE TABLE format_versions (version INTEGER NOT NULL);

-- `hash` is the SHA-256 of `record`, a JSON object that holds the hash of the run before.
CREATE TABLE trail (run_no INTEGER NOT NULL, record VARCHAR NOT NULL, hash VARCHAR NOT NULL);

-- What came in ------------------------------------------------------------------------------

CREATE TABLE contents (
    run_no INTEGER, position BIGINT,
    sha256 VARCHAR, content BLOB
);

CREATE TABLE files (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, path VARCHAR, sha256 VARCHAR, arrival_run_no INTEGER,
    default_year INTEGER, default_unit_id VARCHAR
);

CREATE TABLE departures (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, cause VARCHAR
);

-- What was read from it. A file is read anew when its settings change; the last reading counts.

CREATE TABLE readings (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, first_year INTEGER
);

CREATE TABLE parsed_rows (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, sheet VARCHAR, "row" INTEGER, report_year INTEGER, unit_id VARCHAR,
    item_id VARCHAR, equipment_type VARCHAR, commissioned_year INTEGER, status VARCHAR,
    last_kr_year INTEGER, kr_count BIGINT, platoon VARCHAR, usage_group VARCHAR, climate VARCHAR
);

CREATE TABLE parsed_reports (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, unit_id VARCHAR, report_year INTEGER, items INTEGER
);

CREATE TABLE parse_findings (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, severity VARCHAR, rule VARCHAR, file VARCHAR, sheet VARCHAR, "row" INTEGER,
    "column" VARCHAR, value VARCHAR, message VARCHAR, unit_id VARCHAR, report_year INTEGER
);

-- What the gate decided. A gate run states its whole verdict, not the change from the last.

CREATE TABLE accepted_reports (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, reading_run_no INTEGER, unit_id VARCHAR, report_year INTEGER
);

CREATE TABLE excluded_rows (
    run_no INTEGER, position BIGINT,
    reading_run_no INTEGER, reading_position BIGINT
);

CREATE TABLE findings (
    run_no INTEGER, position BIGINT,
    finding_id VARCHAR, affects_from_year INTEGER, severity VARCHAR, rule VARCHAR, file VARCHAR,
    sheet VARCHAR, "row" INTEGER, "column" VARCHAR, value VARCHAR, message VARCHAR,
    unit_id VARCHAR, report_year INTEGER
);

-- Who accepted the finding, when and why is in the record of the run.
CREATE TABLE waivers (
    run_no INTEGER, position BIGINT,
    finding_id VARCHAR
);

-- What a plan computed -------------------------------------------------------------------------

CREATE TABLE equipment_types (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, family VARCHAR, norm_years DOUBLE, kr_cost DECIMAL(18, 2),
    kr_duration_years DOUBLE, obsolete_from_year INTEGER, modernisation_from_year INTEGER,
    modernisation_cost DECIMAL(18, 2), priority DOUBLE
);

CREATE TABLE lives (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, item_id VARCHAR, first BOOLEAN, start_year INTEGER, end_year INTEGER,
    outcome VARCHAR, entry DOUBLE, "time" DOUBLE, upper DOUBLE, factor DOUBLE
);

CREATE TABLE parameters (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, equipment_type VARCHAR, scale DOUBLE, shape DOUBLE, events BIGINT,
    censored BIGINT, note VARCHAR, note_keys VARCHAR, norm_years DOUBLE, scale_low DOUBLE,
    scale_high DOUBLE, shape_low DOUBLE, shape_high DOUBLE, later_scale DOUBLE, aic_weibull DOUBLE,
    aic_lognormal DOUBLE, aic_gamma DOUBLE, mean DOUBLE, variance DOUBLE, variation DOUBLE,
    skewness DOUBLE, excess DOUBLE, b1 DOUBLE, b2 DOUBLE, nearest_law VARCHAR, chi2 DOUBLE,
    chi2_df BIGINT, chi2_p DOUBLE, mode DOUBLE, t_min DOUBLE, t_max DOUBLE,
    window_from_year INTEGER, window_to_year INTEGER, write_off_scale DOUBLE, write_off_shape DOUBLE
);

CREATE TABLE curves (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, equipment_type VARCHAR, age DOUBLE, observed DOUBLE, fitted DOUBLE
);

CREATE TABLE chains (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, group_size BIGINT, step BIGINT, probability DOUBLE
);

CREATE TABLE items (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, unit_id VARCHAR, item_id VARCHAR, equipment_type VARCHAR, due_year INTEGER,
    work VARCHAR, state VARCHAR, status VARCHAR, platoon VARCHAR, life_start_year INTEGER,
    factor DOUBLE, group_size BIGINT, group_place BIGINT, duration DOUBLE, in_window BOOLEAN,
    probability DOUBLE, life_start_estimated BOOLEAN
);

CREATE TABLE chances (
    run_no INTEGER, position BIGINT,
    unit_id VARCHAR, item_id VARCHAR, equipment_type VARCHAR, year INTEGER, next_kr DOUBLE,
    expected DOUBLE
);

CREATE TABLE prices (
    run_no INTEGER, position BIGINT,
    year INTEGER, equipment_type VARCHAR, work VARCHAR, unit_price DECIMAL(18, 2)
);

CREATE TABLE units (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, year INTEGER, unit_id VARCHAR, equipment_type VARCHAR, count DOUBLE,
    cost DECIMAL(18, 2)
);

CREATE TABLE volumes (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, year INTEGER, equipment_type VARCHAR, count DOUBLE, low BIGINT, high BIGINT,
    backlog BIGINT, overdue BIGINT, obsolete DOUBLE, cost DECIMAL(18, 2), cost_low DECIMAL(18, 2),
    cost_high DECIMAL(18, 2)
);

CREATE TABLE totals (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, year INTEGER, count DOUBLE, low BIGINT, high BIGINT, backlog BIGINT,
    overdue BIGINT, obsolete DOUBLE, cost DECIMAL(18, 2), cost_low DECIMAL(18, 2),
    cost_high DECIMAL(18, 2)
);

CREATE TABLE period_totals (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, count DOUBLE, low BIGINT, high BIGINT, cost DECIMAL(18, 2),
    cost_low DECIMAL(18, 2), cost_high DECIMAL(18, 2)
);

CREATE TABLE backtest (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, origin_year INTEGER, year INTEGER, equipment_type VARCHAR, forecast DOUBLE,
    low BIGINT, high BIGINT, actual BIGINT
);

CREATE TABLE scores (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, origins BIGINT, error DOUBLE, bias DOUBLE, coverage DOUBLE,
    coverage_by_type DOUBLE
);

CREATE TABLE holdings (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, held BIGINT, authorised BIGINT, modern BIGINT, new BIGINT,
    serviceable BIGINT
);

CREATE TABLE past_work (
    run_no INTEGER, position BIGINT,
    year INTEGER, equipment_type VARCHAR, planned BIGINT, planned_cost DECIMAL(18, 2),
    repaired BIGINT, modernised BIGINT, spent DECIMAL(18, 2)
);

CREATE TABLE proposal (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, unit_id VARCHAR, item_id VARCHAR, equipment_type VARCHAR, due_year INTEGER,
    year INTEGER, work VARCHAR, contractor VARCHAR, cost DECIMAL(18, 2), reason VARCHAR,
    reason_key VARCHAR
);

CREATE TABLE variants (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, status VARCHAR, gap DOUBLE, need BIGINT, done BIGINT, unfunded BIGINT,
    weighted_wait DOUBLE, cost DECIMAL(18, 2), chance_suffices DOUBLE, note VARCHAR,
    note_keys VARCHAR, note_subjects VARCHAR
);

CREATE TABLE variant_years (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, year INTEGER, budget DECIMAL(18, 2), cost DECIMAL(18, 2), done BIGINT,
    waiting BIGINT, serviceable_share DOUBLE, chance_suffices DOUBLE
);

CREATE TABLE sensitivity (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, share DOUBLE, budget DECIMAL(18, 2), cost DECIMAL(18, 2), done BIGINT,
    unfunded BIGINT, weighted_wait DOUBLE, gap DOUBLE
);

CREATE TABLE studies (
    run_no INTEGER, position BIGINT,
    file VARCHAR, model VARCHAR, equipment_type VARCHAR, result VARCHAR
);
