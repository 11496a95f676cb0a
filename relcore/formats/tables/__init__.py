"""Find the tables in delimited text and in workbooks, and write CSV."""
