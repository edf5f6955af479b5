"""The work behind `dcggm fit`, imported only when the command runs."""
