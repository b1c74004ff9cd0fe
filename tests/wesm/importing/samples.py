"""A small made-up file of every kind and form, and what the reader makes of one."""

import polars as pl

from office.workflows.loading import LOADER
from wesm.changes.authors import Author
from wesm.changes.commits import WriteAttempt
from wesm.importing.reading.sources import find_sources
from wesm.importing.uploads import Load

A, B = "2026-06-25 10:00", "2026-06-05 13:00"
SAMPLES = {
    "participants": "participant,name,vat,valid_from\nGEN,Parañaque Power,standard,2026-01-25\nCITY,City Co,,",
    "nodes": "node,region,voltage\nB1,LUZON,1.025\nB2,VISAYAS,0.98",
    "resources": "resource,participant,kind,region,max_mw\nG1,GEN,generator,LUZON,1200.5\nL1,CITY,customer,LUZON,",
    "mappings": "meter,resource,direction,loss_factor\nM1,G1,delivered,1.025\nM2,L1,received,0.99",
    "lines": "line,from_node,to_node,r,x,limit_mw,contingency\nT1,B1,B2,0.001,0.05,1200,yes\nT2,B1,B2,0,0.125,,no",
    "links": "link,from_node,to_node,forward_mw,reverse_mw,loss_percent\nH1,B1,B2,1440,250.5,2.5",
    "groups": "branch_group,limit_mw,valid_from\nBG,1500.25,2026-06-25",
    "caps": "provider_cap,product,cap_mw\nPC,contingency,1100.5",
    "islands": "island,resource\nISLE,G1\nISLE,L1",
    # Those above register the codes that the rest use.
    "parameters": "parameter,value,valid_from\nmitigation_cap,7423,2026-06-25\nvat_rate,0.125,2026-07-01\n"
    "offer_price_floor,-10000.5,2026-07-01",
    "statuses": "participant,vat,valid_from\nGEN,zero-rated,2026-06-26\nCITY,standard,2026-07-01",
    "contracts": "seller,buyer,title,valid_from,valid_to\nG1,L1,Supply,2026-01-26,2026-12-01",
    "rights": "right,sending,receiving,mw,loss_percent\nR1,G1,L1,1000.5,1.25",
    "group_lines": "branch_group,line,factor\nBG,T1,1\nBG,T2,-1",
    "cap_members": "provider_cap,participant,resource\nPC,GEN,\nPC,,G1",
    "outages": f"first_out,last_out,line,reason\n{B},{A},T1,Repair",
    "ratings": f"line,first_interval,last_interval,rating_mw\nT1,{B},{A},1100.5",
    "link_ratings": f"link,first_interval,last_interval,forward_mw,reverse_mw\nH1,{B},{A},1100.5,0",
    "contingencies": "contingency,line\nTOWER,T1\nTOWER,T2",
    "link_schedules": f"link,first_interval,last_interval,direction\nH1,{B},{A},forward",
    "limits": f"resource,first_interval,last_interval,reason,min_mw\nG1,{B},{A},must-run,1000.25",
    "errors": f"first_interval,last_interval,error,line\n{B},{A},Wrong limit,T1",
    "interventions": f"region,first_interval,last_interval,kind\nLUZON,{B},{A},suspension",
    "approved": f"resource,first_interval,last_interval,approved_price\nG1,{B},{A},5432.1",
    "fuel": "resource,period,rate\nG1,2026-06,4321.5\nG1,2026-07,4000",
    "offers": f"interval_end,resource,product,mw,price\n{A},G1,energy,600.5,-1250\n,G1,energy,1100,2500.75",
    "forecasts": f"interval_end,resource,forecast_mw\n{A},L1,1050.125\n{B},L1,99.5",
    "requirements": f"interval_end,region,product,required_mw\n{A},LUZON,contingency,1200.5\n{B},SYSTEM,contingency,7",
    "charge": f"interval_end,resource,stored_mwh\n{A},G1,1000.5\n{B},G1,0.125",
    "prices": f"interval_end,resource,price,schedule_mw\n{A},G1,3250.125,1100\n{B},L1,-1000.5,-60",
    "published": "TIME_INTERVAL,RESOURCE_NAME,LMP,SCHED_MW,LMP_LOSS,LMP_CONGESTION\n"
    "6/25/2026 10:05:00 AM,G1,3250.125,1100,-12.5,0\n6/5/2026,L1,2000,-60,0,1.25",
    "listed": "TRADING_DAY_ID,TP_NAME,RESOURCE_NAME,MAXIMUM_CAPACITY\n20260625,GEN,G1,1200.5\n20260625,GEN,G2,7",
    "reserves": "TIME_INTERVAL,RESOURCE_NAME,COMMODITY_TYPE,SCHED_MW,PRICE\n6/25/2026 10:05:00 AM,G1,Ru,30.5,1130",
    "flows": "TIME_INTERVAL,HVDC_NAME,FLOW_FROM\n6/25/2026 10:05:00 AM,VISLUZ1,-207.53\n6/5/2026,MINVIS1,450",
    "averages": "TIME_INTERVAL,REGION_NAME,LWAP\n6/25/2026 10:05:00 AM,CLUZ,3250.5\n6/5/2026,SYSTEM,2000",
    "ex_post": f"interval_end,resource,ex_post_price\n{A},G1,3250.125\n{B},L1,-1000.5",
    "awards": f"interval_end,resource,product,awarded_mw,clearing_price\n{A},G1,contingency,50.5,1200.125",
    "reserve_contracts": f"interval_end,resource,product,contracted_mw\n{A},G1,contingency,1050.5",
    "exchanges": f"interval_end,from_region,to_region,mw\n{A},LUZON,VISAYAS,-1200.5\n{B},VISAYAS,MINDANAO,30",
    "meter": f"interval_end,resource,mwh\n{A},G1,91.125\n{B},L1,-1004.5",
    "estimates": f"interval_end,resource,mwh,quality,method,replaces\n{A},G1,91.125,estimated,schedule,1004.5",
    "check_meters": f"interval_end,resource,check_mwh\n{A},G1,91.125\n{B},L1,-1004.5",
    "wide": "resource,date,00:05,00:10,00:15\nG1,2026-06-25,1007.5,7.125,\nL1,2026-06-05,-3,-2.5,-1",
    "readings": "SEIL,BDATE,TIME,KWH_DEL,KWH_REC\nM1,2026-06-25,13:05,7500.5,0\nM2,2026-06-05,00:10,0,1250",
    "snapshots": f"interval_end,resource,snapshot_mw\n{A},G1,1100.125\n{B},L1,-60.5",
    "bcqs": f"interval_end,seller,buyer,mwh\n{A},G1,L1,1020.5\n{B},G1,L1,0.125",
    "uploads": f"Interval,Hourly\nSelling MTN,Billing ID,Date,BCQ\nG1,CITY,{A},1020.5\nG1,CITY,{B},0.125",
    "incidental": f"interval_end,resource,incidental_mwh\n{A},G1,1.125\n{B},G1,1000.5",
    "binding": f"interval_end,binding_line,limit_mw,shadow_price\n{A},T1,1200,-3500.25",
    "claims": f"claim,resource,ground,first_interval,last_interval,approved_cost\nC1,G1,must-run,{B},{A},1234567.89",
    "adjustments": "adjustment,period,participant,amount,counterparty,reason\nA1,2026-06,GEN,-12500.75,CITY,Error",
    "holidays": "holiday,name\n2026-06-24,Manila Day\n2026-08-03,Founding Day",
    "bills": "day,t_bill_percent\n2026-06-25,4.875\n2026-07-02,5.1",
    "flow_backs": "period,flowed_back_on,amount\n2026-06,2026-08-25,1234567.89",
    "withholding": "participant,withholding_agent,withholding_exempt,valid_from\nCITY,yes,no,2026-06-25",
    "categories": "participant,member_category,valid_from\nCITY,utility,2026-06-25",
    "earned": "period,credited_on,interest_earned\n2026-06,2026-07-25,1234.56",
    "required": "participant,required_security,valid_from\nCITY,1234567.89,2026-06-25",
    "bank_accounts": "participant,bank,account_name,account_number\nGEN,Made-up Bank,Parañaque Power,0012-3456-78",
    "securities": "security,participant,kind,amount,valid_from\nB-1,CITY,bond,1234567.89,2026-06-25",
    "payments": "statement,paid_on,amount,reference\n1,2026-08-25,-1234567.89,Bank",
    "bank": "date,description,debit,credit,balance\n2026-08-25,S-000001,,1234567.89,1234567.89\n"
    "2026-08-26,Charge,50.5,,1234517.39",
}
REGISTERING = dict(list(SAMPLES.items())[: list(SAMPLES).index("parameters")])


def read(path):
    """The file's kind and the values in its rows, before anything is stored. Raises `Refused` for its faults."""
    load = Load(Author("test"), None, WriteAttempt())
    _, sheets_by_kind = LOADER.recognise(load, find_sources([path], load.faults, []))
    kinds = {kind.name for kind, sheets in sheets_by_kind.items() if sheets}
    frames = [block for sheets in sheets_by_kind.values() for sheet in sheets for block in sheet.blocks()]
    load.faults.refuse_if_any()
    rows = pl.concat(frames, how="diagonal").drop("file_line").to_dicts() if frames else []
    return kinds, sorted((sorted((k, v) for k, v in row.items() if v is not None) for row in rows), key=str)
