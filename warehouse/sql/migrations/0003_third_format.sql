-- A message's key and values as JSON, from which it is worded in any language.

ALTER TABLE parse_findings ADD COLUMN message_data VARCHAR;
ALTER TABLE findings ADD COLUMN message_data VARCHAR;

-- An excluded item keeps its place in the need, for when the exclusion is lifted.

ALTER TABLE decision_outcomes ADD COLUMN free_due_year INTEGER;

-- Retirement and replacement.

ALTER TABLE equipment_types ADD COLUMN service_life_years DOUBLE;
ALTER TABLE equipment_types ADD COLUMN replacement_cost DECIMAL(18, 2);
ALTER TABLE equipment_types ADD COLUMN replaced_by VARCHAR;
