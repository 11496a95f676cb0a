"""What a visitor is working on, in the session and in the browser's storage.

tab_state.py lists what a tab saves, and saved_work.py exchanges it with the browser.
"""
