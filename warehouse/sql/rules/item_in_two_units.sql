-- Screen: lead(report_year) OVER item = report_year
SELECT steps.*, steps.item_id AS value, first(other ORDER BY other.unit_id, other.file_id) AS other
FROM steps
JOIN steps AS other USING (equipment_type, item_id, report_year)
WHERE other.unit_id <> steps.unit_id
GROUP BY ALL
