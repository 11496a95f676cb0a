"""A small example of each kind of table, to download and fill in."""

from collections.abc import Mapping

TEMPLATES: Mapping[str, str] = {
    "links": """\
From,To,Name,MTBF (h),MTTR (h)
source,header,Pump A,20000,24
source,header,Pump B,20000,24
header,sink,Valve,100000,8
""",
    "parts": """\
Name,Qty,Redundancy,Failure rate (per million hours),MTTR (h)
Power supply,2,1oo2,12,4
Controller,1,,5,8
Fan,4,,20,2
""",
    "plant": """\
Tag,Configuration,Capacity (%),MTBF (h),MTTR (h),Logistic delay (h),PM interval (h),\
PM duration (h),PM basis,Staggered,Failure cost,PM cost,Downtime cost (per h)
Inlet filter,2x100%,100,9000,6,2,4380,4,age,,400,150,2500
Compressor,3x50%,50,4000,40,168,8760,336,calendar,yes,30000,45000,
""",
    "gates": """\
Name,Gate,Inputs,Description,Failure probability,MTBF (h)
No flow,OR,Valve; Both pumps,The line gives no flow,,
Both pumps,AND,Pump A; Pump B,Neither pump runs,,
Valve,,,The valve does not open,0.001,
Pump A,,,Pump A stops,,20000
Pump B,,,Pump B stops,,20000
""",
    "data-sheet": """\
Tag,Voting,λDU (FIT),λDD (FIT),λS (FIT),Proof test interval (h),Proof test coverage,MTTR (h),β,βD,\
Mission time (years)
Transmitter,2oo3,40,300,90,8760,90%,8,5%,2%,10
Logic solver,1oo1,10,2000,600,8760,99%,8,,,10
Valve,1oo2,1000,0,500,8760,70%,24,10%,5%,10
""",
    "life-data": """\
Part,Age (h),State,Count
Pump,2150,failed,1
Pump,3900,failed,1
Pump,5480,failed,2
Pump,6200,running,12
""",
}
