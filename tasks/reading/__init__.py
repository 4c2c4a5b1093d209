"""Reports and reference tables, in the forms that people save them in.

Bytes become sheets of text (`files`), sheets become blocks of records under a header (`blocks`),
and cells become values (`names`, `years`, `numbers`). `reports`, `reference` and `table` are the
ways in. Spellings and layouts are in data/.
"""
