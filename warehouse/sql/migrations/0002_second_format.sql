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

-- `risk` weighs its model against recent counts, and the back-test tells more.
ALTER TABLE volumes ADD COLUMN model DOUBLE;
ALTER TABLE volumes ADD COLUMN recent DOUBLE;
ALTER TABLE volumes ADD COLUMN model_weight DOUBLE;
ALTER TABLE totals ADD COLUMN model DOUBLE;
ALTER TABLE totals ADD COLUMN recent DOUBLE;
ALTER TABLE totals ADD COLUMN model_weight DOUBLE;
ALTER TABLE backtest ADD COLUMN model DOUBLE;
ALTER TABLE backtest ADD COLUMN recent DOUBLE;
ALTER TABLE backtest ADD COLUMN model_weight DOUBLE;
ALTER TABLE scores ADD COLUMN error_by_type DOUBLE;
ALTER TABLE scores ADD COLUMN interval_score DOUBLE;
ALTER TABLE scores ADD COLUMN chance_error DOUBLE;
ALTER TABLE scores ADD COLUMN noise DOUBLE;
ALTER TABLE scores ADD COLUMN within_noise BOOLEAN;

CREATE TABLE weights (
    run_no INTEGER, position BIGINT,
    origin_year INTEGER, model_weight DOUBLE, model_record DOUBLE, recent_record DOUBLE, gap DOUBLE,
    standard_error DOUBLE, krs_seen BIGINT, discount DOUBLE, reported_share DOUBLE
);

CREATE TABLE scores_by_years_ahead (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, years_ahead INTEGER, actual BIGINT, error DOUBLE, bias DOUBLE,
    coverage DOUBLE, chance_error DOUBLE
);

CREATE TABLE scores_by_type (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, equipment_type VARCHAR, actual BIGINT, error DOUBLE, bias DOUBLE,
    coverage DOUBLE, chance_error DOUBLE
);

-- Meters, grades and covariates ----------------------------------------------------------------

ALTER TABLE parsed_rows ADD COLUMN meter DOUBLE;
ALTER TABLE parsed_rows ADD COLUMN meter_at_last_kr DOUBLE;
ALTER TABLE parsed_rows ADD COLUMN meter_since_kr DOUBLE;
ALTER TABLE parsed_rows ADD COLUMN condition_grade DOUBLE;
ALTER TABLE parsed_rows ADD COLUMN written_off_year INTEGER;
-- A JSON object of texts, by the names under [risk] covariates.
ALTER TABLE parsed_rows ADD COLUMN covariates VARCHAR;
ALTER TABLE equipment_types ADD COLUMN norm_meter DOUBLE;
ALTER TABLE equipment_types ADD COLUMN meter_unit VARCHAR;
ALTER TABLE parameters ADD COLUMN norm_meter DOUBLE;
ALTER TABLE parameters ADD COLUMN meter_unit VARCHAR;
ALTER TABLE items ADD COLUMN life_use DOUBLE;
ALTER TABLE items ADD COLUMN use_rate DOUBLE;

-- Which items go next.

ALTER TABLE items ADD COLUMN hazard_ratio DOUBLE;
ALTER TABLE items ADD COLUMN raised_by VARCHAR;

CREATE TABLE effects (
    run_no INTEGER, position BIGINT,
    report_column VARCHAR, equipment_type VARCHAR, kind VARCHAR, step DOUBLE, level VARCHAR,
    reference_level VARCHAR, hazard_ratio DOUBLE, ratio_low DOUBLE, ratio_high DOUBLE,
    use_weight DOUBLE, meaning VARCHAR
);

CREATE TABLE item_effects (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, item_id VARCHAR, report_column VARCHAR, value DOUBLE, level VARCHAR,
    hazard_ratio DOUBLE
);

CREATE TABLE coefficients (
    run_no INTEGER, position BIGINT,
    report_column VARCHAR, level VARCHAR, events BIGINT, coefficient DOUBLE, estimate DOUBLE,
    estimate_low DOUBLE, estimate_high DOUBLE, verdict VARCHAR
);

CREATE TABLE list_scores (
    run_no INTEGER, position BIGINT,
    ranking VARCHAR, origin_year INTEGER, years INTEGER, items BIGINT, needed BIGINT,
    expected DOUBLE, auc DOUBLE, named BIGINT, named_needed DOUBLE, brier DOUBLE
);

CREATE TABLE calibration (
    run_no INTEGER, position BIGINT,
    ranking VARCHAR, band_from DOUBLE, band_to DOUBLE, items BIGINT, expected DOUBLE, needed BIGINT
);

-- The planner's decisions, and the checks of a proposal.

ALTER TABLE variants ADD COLUMN backlog_wait DOUBLE;
ALTER TABLE variants ADD COLUMN handed_on BIGINT;
ALTER TABLE variants ADD COLUMN handed_on_cost DECIMAL(18, 2);
ALTER TABLE variants ADD COLUMN free_cost DECIMAL(18, 2);
ALTER TABLE variants ADD COLUMN free_done BIGINT;
ALTER TABLE variants ADD COLUMN free_weighted_wait DOUBLE;
ALTER TABLE sensitivity ADD COLUMN backlog_wait DOUBLE;

CREATE TABLE decision_outcomes (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, equipment_type VARCHAR, item_id VARCHAR, action VARCHAR,
    decided_year INTEGER, reason VARCHAR, outcome VARCHAR, year INTEGER, free_year INTEGER
);

CREATE TABLE crowded_platoons (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, unit_id VARCHAR, platoon VARCHAR, equipment_type VARCHAR, year INTEGER,
    in_kr BIGINT, awaiting BIGINT
);

CREATE TABLE sufficient_money (
    run_no INTEGER, position BIGINT,
    probability DOUBLE, year INTEGER, money DECIMAL(18, 2)
);
