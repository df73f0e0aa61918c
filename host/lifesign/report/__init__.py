"""Results for people and for programs: terminal text, JSON and pictures."""
