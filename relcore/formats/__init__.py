"""Files to models and back. Readers take a file as it stands; the importer gives it meaning."""
