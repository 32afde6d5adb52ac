"""Answering the readers' questions as a user would, with the options that they print."""

import re

from hyperdom import InputError
from hyperdom._errors import spelled_as


def offered(question):
    """The options of each answer, from a message that is spelled for Python."""
    lines = re.findall(r"^  \S.*?: (\w+=.*)$", str(question), re.M)
    return [eval(f"dict({line})") for line in lines]


def readings(read, options=None, depth=4):
    """What `read(options)` gives for each way to answer its questions, with those options."""
    options = options or {}
    try:
        with spelled_as("keywords"):
            found = read(options)
    except InputError as question:
        for answer in offered(question) if depth else ():
            if "metric" not in answer and options | answer != options:
                yield from readings(read, options | answer, depth - 1)
    else:
        yield options, found
