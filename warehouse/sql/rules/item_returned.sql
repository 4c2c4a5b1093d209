-- Screen: lead(held) OVER item AND NOT held
SELECT *, status AS value FROM steps
WHERE status <> 'written_off' AND was.status = 'written_off' AND NOT replaced
