"""Files, errors, the cache, plug-ins, pools and progress. Nothing here knows about trucks."""
