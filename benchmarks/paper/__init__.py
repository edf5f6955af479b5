"""The experiments of Shiratori and Takano (2024), with `dc` beside their four methods."""
