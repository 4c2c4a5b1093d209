-- Screen: lead(commissioned_year) OVER item <> commissioned_year
SELECT *, commissioned_year AS value FROM steps
WHERE commissioned_year <> was.commissioned_year AND NOT replaced
