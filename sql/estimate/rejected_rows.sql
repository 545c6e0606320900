-- A row a record of any input file that was not used, up to $most.
select
    file,
    line,
    reason
from rejected_log_rows

union all

select
    file,
    line,
    problem as reason
from cost_rows
where problem is not null
order by file, line
limit $most;
