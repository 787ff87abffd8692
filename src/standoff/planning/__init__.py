"""The inverse questions: ceiling maps, layout repair and radar siting."""
