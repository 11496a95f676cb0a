"""Parse text as people write it: encodings, JSON, XML, numbers, units, dates and headings."""
