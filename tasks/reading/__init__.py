"""Reports and reference tables, in the forms that people save them in.

Bytes become sheets of text (`files`), the title and the header are found (`headings`), the rows
under them become blocks of records (`records`), and cells become values (`values`). `reports`,
`reference` and `table` are the ways in. The words that they know are in data/.
"""
