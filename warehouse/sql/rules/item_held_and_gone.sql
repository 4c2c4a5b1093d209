-- Screen: lead(report_year) OVER item = report_year
SELECT steps.*, steps.item_id AS value, first(other ORDER BY other.file_id) AS other
FROM steps
SEMI JOIN (FROM trial_sizes WHERE held_items = 0) USING (file_id, unit_id, report_year)
JOIN steps AS other USING (equipment_type, item_id, report_year, unit_id)
WHERE other.status <> 'written_off'
GROUP BY ALL
