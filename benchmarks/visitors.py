"""Thirty sessions on one server at 127.0.0.1, ten of them solving different budgets at once.

Run `python -m benchmarks.visitors`. Each session speaks the browser's own protocol and polls as a browser does.
"""

import asyncio
import itertools
import statistics
import time
from collections.abc import Mapping
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.timing import PeakMemory, benchmark
from biocontrol import Scenario, solve
from biocontrol.dashboard.frame import PAGES
from biocontrol.files.saved import link
from biocontrol.outcomes.figures import outcome
from tests.driving import server

VISITORS, SOLVERS = 30, 10
READING_SECONDS = 5
GIVE_UP_SECONDS = 400
SCENARIOS = [Scenario.preset("forecast").replace(budgets={"insects": 3500 + 400 * number}) for number in range(SOLVERS)]


class Session:
    """A browser's side of the protocol. With a `url`, the server also keeps its work."""

    def __init__(self, socket: ClientConnection, url: str = "") -> None:
        self._socket, self._url, self._page_hash = socket, url, ""
        self.elements: list[Any] = []
        self.poll: tuple[str, float] | None = None
        self.was_told_to_wait = False

    async def run(
        self,
        page: str = "",
        query: str = "",
        press: str = "",
        fragment: str = "",
        typed: Mapping[str, str] | None = None,
    ) -> float:
        """Return the seconds until the page has been sent whole. `typed` gives texts by their boxes' labels."""
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.query_string = page.replace("home", ""), query
        state.page_script_hash = "" if page else self._page_hash
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        state.context_info.url = self._url
        for label, text in (typed or {}).items():
            box = next(one.text_input for one in self.elements if one.text_input.label == label)
            state.widget_states.widgets.add(id=box.id, string_value=text)
        if press:
            pressed = next(one.button for one in self.elements if one.button.label == press)
            state.widget_states.widgets.add(id=pressed.id, trigger_value=True)
        started = time.perf_counter()
        await self._socket.send(message.SerializeToString())
        while not self._hear(ForwardMsg.FromString(await self._socket.recv(decode=False))):
            pass
        return time.perf_counter() - started

    def _hear(self, message: ForwardMsg) -> bool:
        kind = message.WhichOneof("type")
        if kind == "new_session" and not message.metadata.run.fragment_ids:
            self.elements, self.poll = [], None
        elif kind == "navigation":
            self._page_hash = message.navigation.page_script_hash
        elif kind == "auto_rerun":
            self.poll = message.auto_rerun.fragment_id, message.auto_rerun.interval
        elif kind == "delta" and message.delta.HasField("new_element"):
            element = message.delta.new_element
            assert not element.HasField("exception"), element.exception.message
            assert element.alert.format != element.alert.ERROR, element.alert.body
            self.was_told_to_wait |= "Waiting" in element.progress.text
            self.elements.append(element)
        return kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN

    @property
    def figures(self) -> list[str]:
        return [element.metric.body for element in self.elements if "with beetles in" in element.metric.delta]


async def connected(address: str) -> ClientConnection:
    stream = f"{address.replace('http', 'ws')}/_stcore/stream"
    return await connect(stream, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None)


async def solving(session: Session) -> float:
    started = time.perf_counter()
    await session.run(press="Solve")
    while any(element.progress.text.endswith("…") for element in session.elements) or not session.figures:
        assert session.poll
        await asyncio.sleep(session.poll[1])
        await session.run(fragment=session.poll[0])
    return time.perf_counter() - started


async def browsing(session: Session, number: int, seconds: list[float]) -> None:
    await asyncio.sleep(READING_SECONDS * number / (VISITORS - SOLVERS))
    for page in itertools.islice(itertools.cycle(PAGES), number, None):
        seconds.append(await session.run(page))
        await asyncio.sleep(READING_SECONDS)


async def classroom(address: str, alone: list[list[str]]) -> None:
    sockets = [await connected(address) for _ in range(VISITORS)]
    sessions = [Session(socket) for socket in sockets]
    for page in PAGES:  # The teacher has looked at the pages before the class arrives.
        await sessions[-1].run(page)
    arriving = await asyncio.gather(*(session.run("home") for session in sessions))
    solvers, seconds = sessions[:SOLVERS], list[float]()
    for session, scenario in zip(solvers, SCENARIOS, strict=True):
        await session.run("plan", f"settings={link.encode(scenario)[0]}")
    async with asyncio.TaskGroup() as group:
        readers = [group.create_task(browsing(one, number, seconds)) for number, one in enumerate(sessions[SOLVERS:])]
        waits = await asyncio.gather(*map(solving, solvers))
        for reader in readers:
            reader.cancel()
    assert [session.figures for session in solvers] == alone, "A result differs from the same solve alone."
    assert not any(session.figures for session in sessions[SOLVERS:]), "A plan leaked."
    print(
        f"  no error; all {SOLVERS} results as alone; {sum(one.was_told_to_wait for one in solvers)} were told to wait"
    )
    print(f"  all opening the first page at once: the last in {max(arriving):.1f} s")
    print(f"  plans arrived after {min(waits):.0f} to {max(waits):.0f} s")
    print(f"  {len(seconds)} pages meanwhile: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.1f} s")
    await asyncio.gather(*(socket.close() for socket in sockets))


def main() -> None:
    outcomes = [outcome(solve(scenario)) for scenario in SCENARIOS]
    alone = [[found.reached] for found in outcomes]
    for layer in ("default", "workqueue"):
        print(f"{VISITORS} visitors, NUMBA_THREADING_LAYER={layer}")
        with server(NUMBA_THREADING_LAYER=layer) as (address, process), PeakMemory(process.pid) as memory:
            asyncio.run(asyncio.wait_for(classroom(address, alone), GIVE_UP_SECONDS))
            print(f"  the server's peak memory: {memory.peak / 1e6:,.0f} MB")


if __name__ == "__main__":
    with benchmark():
        main()
