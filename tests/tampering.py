"""Running the checker, and editing certificates for it."""

import contextlib
import copy
import io
import json

import blotto_check


def check(path, checker=blotto_check):
    """Return the exit status, and all that was printed."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        return checker.main([str(path)]), out.getvalue()


def check_document(document, folder, checker=blotto_check):
    path = folder / "edited.json"
    path.write_bytes(document if isinstance(document, bytes) else json.dumps(document).encode())
    return check(path, checker)


def holder(document, path):
    for key in path[:-1]:
        document = document[key]
    return document


def edited(document, changes):
    """Keys are paths, as in `game.red.moves.0`. The value `...` deletes."""
    document = copy.deepcopy(document)
    for dotted, value in changes.items():
        path = [int(key) if key.isdigit() else key for key in dotted.split(".")]
        if value is ...:
            del holder(document, path)[path[-1]]
        else:
            holder(document, path)[path[-1]] = copy.deepcopy(value)
    return document


def paths(value, path=()):
    """Yield the path of every part of a document."""
    inner = value if isinstance(value, dict) else {}
    for key, each in enumerate(value) if isinstance(value, list) else inner.items():
        yield (*path, key)
        yield from paths(each, (*path, key))
