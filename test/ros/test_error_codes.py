import pytest

from drvg.control.errors import NoProgress, Obstructed
from drvg.errors import GoalBlocked, NoPath, StartBlocked
from drvg.ros.runtime.faults import raise_error, write_error
from drvg_msgs.srv import GetRoute


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        (NoProgress, 105),
        (StartBlocked, 205),
        (GoalBlocked, 206),
        (NoPath, 208),
        (Obstructed, 10005),
    ],
)
def test_an_error_crosses_the_wire_as_its_code(kind, code):
    reply = GetRoute.Response()
    write_error(reply, kind("the cause"))
    assert reply.error_code == code
    with pytest.raises(kind, match="the cause") as raised:
        raise_error(reply)
    assert raised.type is kind
