SELECT *, commissioned_year AS value FROM steps
WHERE commissioned_year <> was.commissioned_year
