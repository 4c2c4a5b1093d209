-- Screen: lead(commissioned_year) OVER item > coalesce(commissioned_year, 0)
SELECT *, commissioned_year AS value FROM steps WHERE replaced
