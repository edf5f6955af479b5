"""The sentences of a methods paragraph. They come from a result alone, so that they say what ran."""
