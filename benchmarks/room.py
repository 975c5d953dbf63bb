"""Forty teams join a class on 127.0.0.1 and send their plans, while Chromium shows the projector's page.

Run `python -m benchmarks.room`. The teams speak the browser's own protocol, and the server keeps their work.
"""

import asyncio
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.timing import PeakMemory, benchmark
from benchmarks.visitors import Session, connected
from tests.driving import button, chromium, ready, server, settle, visit

TEAMS, ARRIVING_SECONDS, GIVE_UP_SECONDS = 40, 45, 180
TOWNS = (
    "Ithaca, NY",
    "Albany, NY",
    "Keene, NH",
    "Utica, NY",
    "Rutland, VT",
    "Pittsfield, MA",
    "Oneonta, NY",
    "Torrington, CT",
    "Concord, NH",
    "Kingston, NY",
    "Bath, NY",
    "Worcester, MA",
)


async def team(address: str, code: str, number: int, pressed: dict[str, float]) -> None:
    await asyncio.sleep(ARRIVING_SECONDS * number / TEAMS)
    async with await connected(address) as socket:
        session, name = Session(socket, f"{address}/room"), f"Team {number}"
        await session.run("room")
        await session.run(press="Join", typed={"The room's code": code, "Your team's name": name})
        for town in random.Random(number).sample(TOWNS, 3):
            await session.run(typed={"Find a town, park or forest": town})
        pressed[name] = time.perf_counter()
        await session.run(press="Send our plan")


async def whole_class(address: str, code: str, pressed: dict[str, float]) -> None:
    await asyncio.wait_for(asyncio.gather(*(team(address, code, at, pressed) for at in range(TEAMS))), GIVE_UP_SECONDS)


def main() -> None:
    pressed, shown = dict[str, float](), dict[str, float]()
    with (
        server() as (address, process),
        PeakMemory(process.pid) as memory,
        chromium() as browser,
        visit(browser, f"{address}/challenge") as screen,
        ThreadPoolExecutor(1) as pool,
    ):
        ready(screen, "layer")
        settle(screen)
        asked = time.perf_counter()
        button(screen, "Open a room").click()
        code = screen.locator(".bc-invitation b").inner_text()
        started, teams = time.perf_counter(), pool.submit(asyncio.run, whole_class(address, code, pressed))
        while len(shown) < TEAMS and time.perf_counter() < started + GIVE_UP_SECONDS:
            for name in screen.locator(".bc-sent bdi").all_inner_texts():
                shown.setdefault(name, time.perf_counter())
            screen.wait_for_timeout(100)
            if teams.done():
                teams.result()
    waits = [shown[name] - pressed[name] for name in pressed]
    print(f"On a server that has just started, the room opened in {started - asked:.1f} s")
    print(f"{len(shown)} teams had sent after {max(pressed.values()) - started:.0f} s")
    print(f"An entry is on the screen after {statistics.median(waits):.1f} s, the slowest after {max(waits):.1f} s")
    print(f"The server's peak memory: {memory.peak / 1e6:,.0f} MB")


if __name__ == "__main__":
    with benchmark():
        main()
