"""Reports: single HTML files that can be opened offline and printed."""
