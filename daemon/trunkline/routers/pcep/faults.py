"""The errors that we tell a router of, and the words for those that it tells us of."""

from enum import Enum

from trunkline.routers.pcep.codec.messages import Kind, Message
from trunkline.routers.pcep.codec.objects import Error, Object


class Code(Enum):
    """An Error-Type and its Error-value."""

    INVALID_OPEN = 1, 1
    NO_OPEN = 1, 2
    UNACCEPTABLE_OPEN = 1, 3
    NEGOTIABLE_OPEN = 1, 4
    STILL_UNACCEPTABLE_OPEN = 1, 5
    UNACCEPTABLE_PROPOSAL = 1, 6
    NO_KEEPALIVE = 1, 7
    CAPABILITY_NOT_SUPPORTED = 2, 0
    UNKNOWN_OBJECT_CLASS = 3, 1
    UNKNOWN_OBJECT_TYPE = 3, 2
    UNSUPPORTED_OBJECT_CLASS = 4, 1
    RP_MISSING = 6, 1
    END_POINTS_MISSING = 6, 3
    LSP_MISSING = 6, 8
    ERO_MISSING = 6, 9
    LSP_IDENTIFIERS_MISSING = 6, 11
    UNKNOWN_REQUEST = 8, 0
    SECOND_SESSION = 9, 1
    P_FLAG_MISSING = 10, 1
    BAD_LABEL_VALUE = 10, 2
    TOO_MANY_SEGMENTS = 10, 3
    SYMBOLIC_NAME_MISSING = 10, 8
    SID_DEPTH_ABOVE_THE_SESSIONS = 10, 9
    MALFORMED_OBJECT = 10, 11
    SR_CAPABILITY_MISSING = 10, 12
    UNKNOWN_SID = 10, 14
    SID_DEPTH_IS_ZERO = 10, 21
    LSP_NOT_DELEGATED = 19, 1
    UNKNOWN_LSP = 19, 3
    REPORT_WITHOUT_CAPABILITY = 19, 5
    LSP_LIMIT_REACHED = 19, 6
    DELEGATION_CANNOT_BE_REVOKED = 19, 7
    LSP_NOT_MADE_BY_A_PCE = 19, 9
    REPORT_NOT_PROCESSED = 20, 1
    SYNCHRONIZATION_FAILED = 20, 5
    UNSUPPORTED_SETUP_TYPE = 21, 1
    MISMATCHED_SETUP_TYPE = 21, 2
    SYMBOLIC_NAME_IN_USE = 23, 1
    UNACCEPTABLE_PARAMETERS = 24, 1
    INTERNAL_ERROR = 24, 2
    SIGNALLING_ERROR = 24, 3


_WORDS = {code.value: code.name.lower().replace("_", " ") for code in Code}
_LSP_ERRORS = {
    1: "for a reason that it does not know",
    2: "its limit of LSPs is reached",
    3: "too many updates are pending",
    4: "the parameters are unacceptable",
    5: "it had an internal error",
    6: "the LSP was shut down",
    7: "the LSP was preempted",
    8: "RSVP signalling failed",
}


class Fault(Exception):
    """Answered with a PCErr. The text completes `the router ...`."""

    def __init__(
        self,
        code: Code,
        text: str,
        *,
        fatal: bool = False,
        request: Object | None = None,
        about: Object | None = None,
    ) -> None:
        super().__init__(text)
        self.fatal = fatal
        objects = request, Error(*code.value), about
        self.message = Message(Kind.ERROR, tuple(one for one in objects if one))


def error_text(error: Error) -> str:
    words = _WORDS.get((error.type, error.value))
    return f"PCEP error {error.type}/{error.value}" + (f" ({words})" if words else "")


def lsp_error_text(code: int) -> str:
    return f"the router reports a failure: {_LSP_ERRORS.get(code, f'error code {code}')}"
