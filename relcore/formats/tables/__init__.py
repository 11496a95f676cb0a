"""The one pipeline that reads every table: model files, life data and pasted cells.

1. Cells. `delimited` and `workbook` turn a file into a grid of cells.
2. Table. `extraction` finds the headings and the rows of data in that grid.
3. Columns. `columns` gives each column a role, and `rules` asks about what is unclear.
4. Records. The caller reads each row, with `numbers`, and every bad cell is reported.

The steps know nothing of networks or of failures. They get that from a `Vocabulary`, of which
`importer` and `life_data` each have one.
"""
