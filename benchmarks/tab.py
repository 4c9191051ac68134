"""A browser tab without the browser: it speaks Streamlit's websocket protocol."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets import ConnectionClosed
from websockets.asyncio.client import ClientConnection, connect

RERUN_SECONDS = 120
_FRAGMENT_FINISHED = ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY


class Tab:
    def __init__(self, socket: ClientConnection, page: str) -> None:
        self.errors: list[str] = []
        self.updates = 0
        """Components received, as a live chart is with each update."""
        self._socket, self._page = socket, page
        self._page_hash = self._query = ""
        self._fragment_of: dict[str, str] = {}
        self._fragment_drawn = asyncio.Event()
        self._elements: dict[tuple[int, ...], Element] = {}
        self._values: dict[str, WidgetState] = {}
        self._timers: dict[str, asyncio.Task] = {}
        self._drawn = asyncio.Event()

    def elements(self, kind: str) -> list[Any]:
        """What is on the page, of one kind: "markdown", "slider" and so on."""
        return [getattr(e, kind) for e in self._elements.values() if e.WhichOneof("type") == kind]

    def widget(self, key: str) -> Any:
        for element in self._elements.values():
            widget = getattr(element, element.WhichOneof("type") or "empty")
            if getattr(widget, "id", "").endswith(key):
                return widget
        raise LookupError(f"{self._page} has no widget whose key ends in {key!r}. {self.errors}")

    async def set(self, key: str, **value: Any) -> None:
        """Change a widget, giving one field of WidgetState, and wait for the page."""
        self.fill(key, **value)
        await self.rerun()

    def fill(self, key: str, **value: Any) -> None:
        """Change a widget with the next request."""
        identity = self.widget(key).id
        self._values[identity] = WidgetState(id=identity, **value)

    def data(self, key: str) -> Any:
        """What a component was sent."""
        return json.loads(self.widget(key).json)

    async def release_sliders(self, position: dict[str, str]) -> None:
        """Let go of an example page's sliders, and wait for the fragment that follows them."""
        told = self.data("address_details")
        report = {"stamp": told["heard"] + 1, "session": told["session"], "changes": position}
        self.fill("address_details", json_value=json.dumps({"report": report}))
        self._fragment_drawn.clear()
        await self._request(self._fragment_of[self.widget("address_details").id])
        await asyncio.wait_for(self._fragment_drawn.wait(), RERUN_SECONDS)

    async def click(self, key: str) -> None:
        await self.rerun(WidgetState(id=self.widget(key).id, trigger_value=True))

    async def rerun(self, *triggers: WidgetState) -> None:
        self._drawn.clear()
        await self._request("", *triggers)
        await asyncio.wait_for(self._drawn.wait(), RERUN_SECONDS)

    @property
    def polling(self) -> bool:
        return bool(self._timers) or not self._drawn.is_set()

    async def until_quiet(self) -> None:
        while self.polling:
            await asyncio.sleep(0.1)

    async def until_shown(self, key: str) -> None:
        """If a fragment is about to run again, a page may finish without its elements."""
        while True:
            with suppress(LookupError):
                self.widget(key)
                return
            await asyncio.sleep(0.1)

    async def listen(self) -> None:
        try:
            async for data in self._socket:
                assert isinstance(data, bytes)
                self._receive(ForwardMsg.FromString(data))
        finally:
            self._stop_timers(list(self._timers))

    def _receive(self, message: ForwardMsg) -> None:
        match message.WhichOneof("type"):
            case "new_session" if not message.metadata.run.fragment_ids:
                self._drawn.clear()
                self._elements.clear()
                self._stop_timers(list(self._timers))
            case "navigation":
                self._page_hash = message.navigation.page_script_hash
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "delta" if message.delta.HasField("new_element"):
                element = message.delta.new_element
                self._elements[tuple(message.metadata.delta_path)] = element
                if element.HasField("bidi_component"):
                    self.updates += 1
                    self._fragment_of[element.bidi_component.id] = message.delta.fragment_id
                is_error = element.HasField("alert") and element.alert.format == Alert.ERROR
                if is_error or element.HasField("exception"):
                    self.errors.append(element.alert.body or element.exception.message)
            case "auto_rerun" if message.auto_rerun.fragment_id not in self._timers:
                timer = self._poll(message.auto_rerun.fragment_id, message.auto_rerun.interval)
                self._timers[message.auto_rerun.fragment_id] = asyncio.create_task(timer)
            case "stop_auto_rerun":
                self._stop_timers(list(message.stop_auto_rerun.fragment_ids))
            case "script_finished" if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                self._drawn.set()
            case "script_finished" if message.script_finished == _FRAGMENT_FINISHED:
                self._fragment_drawn.set()

    async def _poll(self, fragment: str, seconds: float) -> None:
        with suppress(ConnectionClosed):
            while True:
                await asyncio.sleep(seconds)
                await self._request(fragment)

    def _stop_timers(self, fragments: list[str]) -> None:
        for fragment in fragments:
            if timer := self._timers.pop(fragment, None):
                timer.cancel()

    async def _request(self, fragment: str, *triggers: WidgetState) -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.page_script_hash = self._page, self._page_hash
        state.fragment_id, state.is_auto_rerun = fragment, fragment in self._timers
        state.query_string = self._query
        state.widget_states.widgets.extend([*self._values.values(), *triggers])
        await self._socket.send(message.SerializeToString())


@asynccontextmanager
async def open_tab(url: str, page: str) -> AsyncIterator[Tab]:
    address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
    link = connect(address, max_size=None, proxy=None, compression=None)
    async with link as socket, asyncio.TaskGroup() as background:
        tab = Tab(socket, page)
        listening = background.create_task(tab.listen())
        await tab.rerun()
        yield tab
        listening.cancel()
