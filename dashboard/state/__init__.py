"""What a visitor is working on, in the session and in the browser's storage."""
