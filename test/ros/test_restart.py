"""A process that takes the place of a killed one."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from ros.harness import probe_in
from std_msgs.msg import Empty

from drvg.ros.bringup.ports import is_taken, participant_ports
from drvg.ros.bringup.processes import unused_domain
from drvg.ros.runtime import qos

ECHO = """
from std_msgs.msg import Empty
from drvg.ros.runtime import qos
from drvg.ros.runtime.node import DrvgNode, run_node

def echo():
    node = DrvgNode("echo")
    answers = node.create_publisher(Empty, "answer", qos.FLEETING)
    node.create_subscription(Empty, "call", answers.publish, qos.FLEETING)
    return node

run_node(echo)
"""


@contextmanager
def echo_that_answers(probe):
    calls = probe.create_publisher(Empty, "call", qos.FLEETING)
    answers = probe.record(Empty, "answer", qos.FLEETING)
    domain = {"ROS_DOMAIN_ID": str(probe.context.get_domain_id())}
    command = [sys.executable, "-c", ECHO, "--ros-args", "--disable-external-lib-logs"]
    with subprocess.Popen(command, env=os.environ | domain) as process:
        try:
            probe.wait_until(lambda: calls.publish(Empty()) or answers)
            yield process
        finally:
            process.terminate()
    probe.destroy_publisher(calls)


def data_ports(domain):
    return set(filter(is_taken, participant_ports(domain)[1:-1:2]))


def test_it_keeps_off_the_dead_one_s_shared_memory_while_another_node_has_that_open():
    with unused_domain() as domain, probe_in(domain) as probe:
        own = data_ports(domain)
        with echo_that_answers(probe) as first:
            [dead] = data_ports(domain) - own
            if not (files := list(Path("/dev/shm").glob(f"fast*_port{dead}"))):
                pytest.skip("the middleware does not use Fast DDS's shared memory")
            # Fast DDS lets go of it after most kills, so stand in for another node that does not.
            memory = np.memmap(files[0], mode="r")
            first.kill()
        with echo_that_answers(probe):
            assert len(data_ports(domain) - own - {dead}) == 1
        del memory
