-- One row: what --costs held.
select
    count(*) filter (where problem is null) as priced_rows,
    count(problem) as rejected,
    coalesce(sum(clicks) filter (where problem is null), 0) as clicks,
    coalesce(sum(cost) filter (where problem is null), 0) as cost
from cost_rows;
