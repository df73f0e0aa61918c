"""The sensor as the host sees it: building, flashing, and talking to a board or the emulator."""
