"""A weather station on pymodbus: SunSpec model 302 with two sensors. Each has GHI, POAI, DFI, DNI and OTI, in W/m²."""

from json_lines import serve
from sunspec_plant import Device, Plant

NOT_IMPLEMENTED = 0xFFFF


class Station(Plant):
    async def build(self, horizontal, inPlane):
        self.inverters, self.tasks = {}, []
        self.meter = Device("station", {302: 10})
        self.meter.put(302, dict(enumerate([horizontal, inPlane, 90, 700, NOT_IMPLEMENTED, 1, 2, 3, 4, 5])))


serve(Station())
