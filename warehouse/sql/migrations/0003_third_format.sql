-- A message's key and values as JSON, from which it is worded in any language.

ALTER TABLE parse_findings ADD COLUMN message_data VARCHAR;
ALTER TABLE findings ADD COLUMN message_data VARCHAR;

-- An excluded item keeps its place in the need, for when the exclusion is lifted.

ALTER TABLE decision_outcomes ADD COLUMN free_due_year INTEGER;

-- Retirement and replacement.

ALTER TABLE equipment_types ADD COLUMN service_life_years DOUBLE;
ALTER TABLE equipment_types ADD COLUMN replacement_cost DECIMAL(18, 2);
ALTER TABLE equipment_types ADD COLUMN replaced_by VARCHAR;

-- The long-term outlook.

CREATE TABLE outlook (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, year INTEGER, equipment_type VARCHAR, held DOUBLE, kr_due DOUBLE,
    kr_done DOUBLE, waiting DOUBLE, retired DOUBLE, replaced DOUBLE, delivered DOUBLE,
    kr_cost DECIMAL(18, 2), purchase_cost DECIMAL(18, 2), waiting_cost DECIMAL(18, 2),
    mean_age DOUBLE, serviceable_share DOUBLE, left_queue DOUBLE, retired_early DOUBLE,
    kr_further DOUBLE, unbought DOUBLE
);

CREATE TABLE outlook_totals (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, year INTEGER, held DOUBLE, kr_due DOUBLE, kr_done DOUBLE, waiting DOUBLE,
    retired DOUBLE, replaced DOUBLE, delivered DOUBLE, kr_cost DECIMAL(18, 2),
    purchase_cost DECIMAL(18, 2), waiting_cost DECIMAL(18, 2), mean_age DOUBLE,
    serviceable_share DOUBLE, left_queue DOUBLE, retired_early DOUBLE, kr_further DOUBLE,
    unbought DOUBLE, budget DECIMAL(18, 2), kr_due_low INTEGER, kr_due_high INTEGER,
    waiting_low INTEGER, waiting_high INTEGER, kr_cost_low DECIMAL(18, 2),
    kr_cost_high DECIMAL(18, 2), waiting_cost_low DECIMAL(18, 2),
    waiting_cost_high DECIMAL(18, 2), serviceable_share_low DOUBLE, serviceable_share_high DOUBLE
);

CREATE TABLE outlook_sensitivity (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, share DOUBLE, year INTEGER, budget DECIMAL(18, 2), kr_done DOUBLE,
    waiting DOUBLE, kr_cost DECIMAL(18, 2), purchase_cost DECIMAL(18, 2),
    waiting_cost DECIMAL(18, 2), serviceable_share DOUBLE
);

CREATE TABLE level_money (
    run_no INTEGER, position BIGINT,
    goal VARCHAR, target DOUBLE, money DECIMAL(18, 2), most_waiting DOUBLE, last_waiting DOUBLE,
    least_serviceable_share DOUBLE
);

CREATE TABLE replacement (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, replace_from_age INTEGER, yearly_cost DECIMAL(18, 2),
    yearly_cost_overhauling DECIMAL(18, 2), held INTEGER, yearly_saving DECIMAL(18, 2),
    service_life_years INTEGER, kr_price DECIMAL(18, 2), new_price DECIMAL(18, 2),
    discount_rate DOUBLE
);

CREATE TABLE course (
    run_no INTEGER, position BIGINT,
    variant VARCHAR, year INTEGER, measure VARCHAR, was DOUBLE, was_low DOUBLE, was_high DOUBLE,
    now DOUBLE, reported BOOLEAN, off_course BOOLEAN, equipment_type VARCHAR
);

-- Items on order, which are in no report's rows.

CREATE TABLE parsed_orders (
    run_no INTEGER, position BIGINT,
    file_id INTEGER, report_year INTEGER, unit_id VARCHAR, equipment_type VARCHAR, item_id VARCHAR,
    commissioned_year INTEGER
);

-- Prices from invoices, sizes and quotes, and the back-test of money.

ALTER TABLE proposal ADD COLUMN price DECIMAL(18, 2);
ALTER TABLE variants ADD COLUMN need_worth DECIMAL(18, 2);
ALTER TABLE variants ADD COLUMN unfunded_worth DECIMAL(18, 2);

CREATE TABLE type_prices (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, work VARCHAR, source VARCHAR, price DECIMAL(18, 2), invoices BIGINT,
    invoice_price DECIMAL(18, 2), invoice_low DECIMAL(18, 2), invoice_high DECIMAL(18, 2),
    elasticity DOUBLE, trend DOUBLE, follows_trend BOOLEAN
);

CREATE TABLE item_prices (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, item_id VARCHAR, size DOUBLE, size_factor DOUBLE, quote DECIMAL(18, 2),
    quote_year INTEGER, price DECIMAL(18, 2)
);

CREATE TABLE invoices (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, item_id VARCHAR, year INTEGER, work VARCHAR, contractor VARCHAR,
    size DOUBLE, invoices BIGINT, cost DECIMAL(18, 2), usual DECIMAL(18, 2), wild BOOLEAN,
    file VARCHAR, sheet VARCHAR, "row" BIGINT
);

CREATE TABLE offers (
    run_no INTEGER, position BIGINT,
    equipment_type VARCHAR, contractor VARCHAR, price_factor DOUBLE, factor_from_invoices BOOLEAN,
    capacity BIGINT, shared_capacity BIGINT
);

CREATE TABLE money_backtest (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, origin_year INTEGER, year INTEGER, forecast DECIMAL(18, 2),
    low DECIMAL(18, 2), high DECIMAL(18, 2), actual DECIMAL(18, 2), priced_from VARCHAR
);

CREATE TABLE money_scores (
    run_no INTEGER, position BIGINT,
    strategy VARCHAR, origins BIGINT, error DOUBLE, bias DOUBLE, coverage DOUBLE
);

CREATE TABLE cost_difference (
    run_no INTEGER, position BIGINT,
    year INTEGER, planned_cost DECIMAL(18, 2), spent DECIMAL(18, 2), volume DECIMAL(18, 2),
    mix DECIMAL(18, 2), price DECIMAL(18, 2)
);

-- Items that retire, or are replaced in place of a KR.

ALTER TABLE items ADD COLUMN retirement_year INTEGER;
ALTER TABLE proposal ADD COLUMN purchase_cost DECIMAL(18, 2);

-- Where a late unit's last report stands in, that report's year.

ALTER TABLE items ADD COLUMN stand_in_from INTEGER;
ALTER TABLE units ADD COLUMN stand_in_from INTEGER;
ALTER TABLE proposal ADD COLUMN stand_in_from INTEGER;
