"""The limits on an input's size and depth. Real files stay well below them."""

MAX_DEPTH = 128
MAX_VALUE_BYTES = 16 * 2**20
# Ids and names are repeated in the IRI of every descendant.
MAX_NAME_LENGTH = 1024
MAX_EXPANSION_RATIO = 250
# Below this size an archive may expand at any ratio.
FREE_EXPANSION_BYTES = 32 * 2**20
MAX_ARCHIVE_MEMBERS = 10_000

# How much is read at a time: little enough for its triples to stay in the processor's cache.
CHUNK_BYTES = 2**15
