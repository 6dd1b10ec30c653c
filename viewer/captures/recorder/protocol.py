"""How the recorder and `rastertwin capture` talk to each other: through the files of one folder."""

FOLDER_VARIABLE = "RASTERTWIN_RECORDER"

# These are written for the recorder.
REQUEST = "request.json"  # has `frame`, which is null for the default, and `waits`
ASKED = "asked"  # the user wants the next frame

# These are written by the recorder.
STARTED = "started"  # some Python has loaded it
HAS_CONTEXT = "has-context"
EVENTS = "events"  # a line of JSON for each event. The first process that draws makes it, and no other records.
PROBLEM = "problem"  # why a trace cannot be played any further
CUT_SHORT = "is cut short"
LOG, DATA = "frame-{}.log", "frame-{}.data"

DEFAULT_FRAME = 3
