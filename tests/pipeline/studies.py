"""The smallest synthetic study that has every input table, and runs every stage."""

import numpy as np
import polars as pl

from tests.support import write_study

SETTINGS = """
[study]
as_of = 2026-12-31
records_start = 2016-01-01

[budget]
years = 3
per_year = 60_000
operating_per_year = 400_000
risk_target = "today"

[rcmr]
horizon_years = 20

[distribution]
max_interval_weeks = 60
ordinal_draws = 5
ordinal_shortlist = 2

[reliability]
scale_model = true

[generation]
methods = ["risk", "reserve"]
sensitivity = false
"""


def write_whole_study(folder):
    assets = "".join(
        f"B{n},breaker,{1960 + n}-06-01,{'S2' * (n < 2)},{'ab'[n % 2]},{'ab'[n % 2]}\n" for n in range(30)
    )
    scores = "".join(f"B{n},2025-05-01,{0.9 - n / 40:.2f}\n" for n in range(0, 30, 3))
    days = pl.date_range(pl.date(2027, 1, 1), pl.date(2027, 12, 31), eager=True)
    return write_study(
        folder,
        SETTINGS,
        assets=f"asset_id,asset_class,install_date,section,make,site\n{assets}X1,spare,2025-01-01,,a,a\n",
        asset_classes="""
            asset_class,shape,scale_years,replacement_cost,failure_cost,overhaul_cost,inspection_cost,load_kw,sector,outage_hours,no_load_loss_kw
            breaker,4,60,50000,400000,6000,200,100,residential,4,1
            spare,,,,,,,,,,
        """,
        inspections=f"asset_id,inspection_date,score\n{scores}",
        failures="asset_id,failure_date\nB3,2017-03-01\nB4,2019-07-01\nB9,2026-10-01\n",
        condition_items="asset_class,item,weight\nbreaker,tank,1\nbreaker,dissolved gas,2\n",
        oil_tests="asset_id,sample_date,h2_ppm,c2h2_ppm\nB0,2025-02-01,50,0\nB0,2026-02-01,60,0.8\nB20,2026-02-01,100,0\n",
        decisions="asset_id,decision,year,cost\nB1,overhaul,2028,7000\n",
        projects="asset_id,project\nB6,Bay\nB7,Bay\n",
        site_costs="site,setup_cost\na,900\n",
        gas_limits="gas,test,limit\nh2,level_90,62\n",
        work_history="asset_id,work_date,work,cost\nB5,2020-01-01,overhaul,5000\n",
        lifetimes="time,event,asset_class\n30,1,fuse\n41,1,fuse\n44,1,fuse\n50,0,fuse\n",
        failure_rates="asset_class,year_of_life,failures_per_year\nspare,1,0.01\nspare,2,0.02\n",
        failure_modes="""
            asset_class,failure_mode,evident,harms_at_once,prevention_pays,condition_task,task_interval_years
            breaker,Sticks,yes,yes,yes,yes,4
        """,
        generators="unit_id,capacity_mw,forced_outage_rate,maintenance_weeks\n"
        + "".join(f"G{n},{40 + 10 * n},0.03,3\n" for n in range(4)),
        load=pl.DataFrame({"date": days, "load_mw": (110 + 30 * np.cos(np.arange(365) / 58)).round()}),
        components="""
            component,failure_rate_per_year,rate_basis,repair_h,switching_h,to_d1_per_year,to_d2_per_year,to_failure_per_year,inspection_cost,minor_maintenance_cost,major_maintenance_cost,repair_cost
            line,0.065,per_km,5,1,0.1,0.2,0.1,20,200,800,3000
        """,
        sections="""
            section,feeder,from_node,to_node,length_km,protection,disconnector
            S1,F1,SOURCE,a,2,breaker,none
            S2,F1,a,b,1,none,from
            S3,F2,SOURCE,c,1,breaker,none
        """,
        load_points="""
            load_point,node,feeder,customer_type,average_mw,peak_mw,customers
            P1,b,F1,residential,0.5,0.8,200
            P2,c,F2,commercial,0.4,0.7,10
        """,
        interruptions="interruption_id,start,end,customers,feeder,cause\n"
        + "".join(
            f"{y}-{m},{y}-{m:02}-09 10:00,{y}-{m:02}-09 1{1 + m % 3}:00,"
            f"{(m, 2)[m % 2]},F{1 + m % 2},{('Cable', 'Tree', 'Planned')[m % 3]}\n"
            for y in (2025, 2026)
            for m in range(1, 13)
        )
        + "S,2026-10-01 10:00,2026-10-03 10:00,200,F1,Storm\n",
        node_coordinates="node,x,y\nSOURCE,0,0\na,2,0\nb,2,1\nc,0,1\n",
        ties="tie,node_a,node_b,capacity_mw\nT1,b,c,0.6\n",
    )
