"""The kinds of failure, with the messages of the command line."""


class Error(Exception):
    """Any failure of lbm-gpu, such as a full disk or a lost device."""


class InputError(Error, ValueError):
    """A scenario, an option or an array is wrong."""


class DivergedError(Error):
    """The flow became unstable."""


class DeviceError(Error):
    """There is no such device, or it has too little memory."""


class FlowWarning(UserWarning):
    """Something is doubtful about the set-up or the flow. The text names a remedy."""
