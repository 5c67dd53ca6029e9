"""Why a backup could not be made or restored."""

from protocol.words.wording import Wording


class BackupKind(Wording):
    ANOTHER_NODE = "This is the backup of another community or federation. Choose one of this one, or erase it first."
    BEFORE_THE_MOVE = "This backup is from before the move, and the copy here is newer. Choose a later backup."
    CUT_SHORT = "The backup is cut short. Copy it again, whole, or use another copy."
    DAMAGED = "The passphrase is right, but the backup is damaged. Use another copy."
    NEEDS_COMPUTER = "A federation needs a computer that others can reach. Use the program on one."
    NOT_A_BACKUP = (
        "This is not a file written by `assembly backup`. Check its name.",
        "This file is not a backup. Check that it is the right file.",
    )
    NO_MEMORY = (
        "A backup's key takes {mebibytes!s} MiB of memory to work out, and that much is not free. Close other "
        "programs, or raise this one's memory limit, and try again.",
        "There is not enough free memory for a backup. Close other programs, and try again.",
    )
    OLD_NO_MEMORY = (
        "There is not enough memory to open this backup, which release 1.0.0 wrote in one piece. Close other "
        "programs, or restore it on a larger machine and back it up again there.",
        "There is not enough free memory for a backup. Close other programs, and try again.",
    )
    OLD_TOO_LARGE = (
        "This is larger than any backup of its format. Check that it is the right file.",
        "This file is not a backup. Check that it is the right file.",
    )
    SAVED_AS_TEXT = "A program has spoilt this backup by saving it as text. Copy the original again, unopened."
    SHORT_PASSPHRASE = (
        "The backup holds the node's key, so give it a passphrase of {least} characters or more.",
        "Give a passphrase of {least:character} or more.",
    )
    TOO_MANY = (
        "This device can hold a list of up to {most:person/people}, and the backup has more. Restore it with the "
        "program on a computer."
    )
    TOO_NEW = (
        "This backup was made by a newer version of assembly. Upgrade to restore it.",
        "This backup was made by a newer version of the program. Upgrade to restore it.",
    )
    WRONG_PASSPHRASE = "The passphrase is wrong, or the backup is damaged. Try again, or use another copy."
