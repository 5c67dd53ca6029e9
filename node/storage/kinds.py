"""What can go wrong with a node's folder and files."""

from protocol.words.wording import Wording

_DAMAGED = "What the program keeps on this device is damaged. Restore it from a backup."
_IN_USE = "The folder {folder} is already in use. Start the program with another folder."


class StorageKind(Wording):
    BUSY = (
        "The node's storage failed ({error}), and nothing was written. Wait for the other command to finish.",
        "Nothing was saved, because the program is busy with another change. Try again in a moment.",
    )
    CANNOT_WRITE = (
        "Could not write {path}: {reason}. Put that right and try again.",
        "Could not write to {folder}: {reason}. Put that right first.",
    )
    DAMAGED = "The node's {file} is damaged ({error}). Restore the node from a backup.", _DAMAGED
    FAILED = (
        "The node's storage failed ({error}), and nothing was written. Free some disk space, or check the folder's "
        "permissions.",
        "Nothing was saved, because the disk refused it. Free some disk space, or check the folder's permissions.",
    )
    FOLDER_HAS_NODE = "There is already a node in {folder}. For another, name a new folder with --home.", _IN_USE
    FOLDER_HAS_LEFTOVERS = (
        "{folder} has part of a node in it ({files}). Move all of that away, or name a new folder with --home.",
        "The folder {folder} has files from an earlier set-up ({files}). Move them away, then try again.",
    )
    LEDGER_DAMAGED = "{path} is damaged: {error}. Restore the node from a backup.", _DAMAGED
    TOO_NEW = (
        "{path} was written by a newer version of assembly. Upgrade to open it.",
        "{path} was written by a newer version of the program. Upgrade to open it.",
    )
    WRONG_KEY = "{path} is not this node's key. Restore the node from a backup.", _DAMAGED
