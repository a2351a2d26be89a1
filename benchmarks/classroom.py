"""Thirty sessions on loopback, each changing a setting every few seconds.

python -m benchmarks.classroom [--sessions 30] [--seconds 45]

Set FUSEDAPP_AIR_QUALITY to the UCI file. Thirty Chromiums would measure the clients, so the
sessions speak Streamlit's protocol themselves, and ask for frames as a browser does. A third
work on an upload of their own, a third on the air data and a third on their own simulation.
"""

import argparse
import asyncio
import random
import statistics
import time
from contextlib import suppress

import numpy as np
import pandas as pd
import psutil

from benchmarks.live_app import Server, serve
from benchmarks.session_client import Session
from fusedapp.analysis.changes.posterior.compiling import compiled_advance
from fusedapp.solvers.native import compiled

_PAGES = ("", "simulation", "your_data")


def own_file(number: int) -> bytes:
    X = np.random.default_rng(number).normal(size=(200 + number, 24))
    frame = pd.DataFrame(X, columns=[f"owner{number}x_{j}" for j in range(24)])
    return frame.assign(y=X[:, 12:].sum(axis=1) + X[::-1, 0]).to_csv(index=False).encode()


async def student(
    server: Server, number: int, until: float, delays: list[float], answered: list[bool]
) -> int:
    """Gives the number of frames that were solved ahead for it."""
    rng, page = random.Random(number), _PAGES[number % 3]
    await asyncio.sleep(rng.uniform(0, 5))
    query = f"n={100 + number}" if page == "simulation" else ""
    async with Session(server.url, page, query) as session:
        await session.rerun()
        if page == "your_data":
            await session.upload(own_file(number))
        own_rows = {"": 357, "simulation": 100 + number, "your_data": 200 + number}[page]
        while time.monotonic() < until:
            released = time.monotonic() + rng.uniform(2, 6)
            slider = rng.choice(session.chart["sliders"])
            await asyncio.sleep(0.5)
            await session.await_headline(released - 1)
            answered.append(session.is_answered)
            await session.fetch_frames(released - 1)
            await asyncio.sleep(released - 1 - time.monotonic())
            await session.fetch_frames(released, pointed_at=slider)  # a drag takes a second
            await asyncio.sleep(released - time.monotonic())
            value = rng.choice(slider["values"])
            delays.append(await session.move(slider["name"], value))
            shown = {each["name"]: each["value"] for each in session.chart["sliders"]}
            assert shown[slider["name"]] == value
            assert session.chart["status"].startswith(f"{own_rows} "), "another session's data"
            assert session.owners <= {number}, "another session's column names"
        return session.frames_received


async def watch_memory(server: Server, every: float, megabytes: list[int]) -> None:
    process = psutil.Process(server.process.pid)
    with suppress(asyncio.CancelledError):
        while True:
            await asyncio.sleep(every)
            megabytes.append(process.memory_info().rss // 2**20)


async def lesson(server: Server, sessions: int, seconds: float) -> None:
    delays: list[float] = []
    answered: list[bool] = []
    megabytes: list[int] = []
    watcher = asyncio.create_task(watch_memory(server, seconds / 8, megabytes))
    until = time.monotonic() + seconds
    frames = await asyncio.gather(
        *(student(server, number, until, delays, answered) for number in range(sessions))
    )
    watcher.cancel()
    assert "Traceback" not in server.log.read_text()
    slow = statistics.quantiles(delays, n=20)[-1]
    print(f"{len(delays)} changes, with no error and no session shown another's data")
    print(f"Frames solved ahead: {sum(frames)}")
    print(f"The headline was there before {statistics.mean(answered):.0%} of the changes")
    print(
        f"Change to chart: median {statistics.median(delays) * 1e3:.0f} ms, 95th {slow * 1e3:.0f}"
    )
    print(f"The server's memory every {seconds / 8:g} s, in MB: {megabytes}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=45)
    args = parser.parse_args()
    compiled()
    compiled_advance()
    with serve() as server:
        asyncio.run(
            asyncio.wait_for(lesson(server, args.sessions, args.seconds), args.seconds + 120)
        )


if __name__ == "__main__":
    main()
