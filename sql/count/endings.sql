-- A row an hour: the users whose last event is a click in it. The others are under a null hour.
select
    epoch_hour,
    cast(sum(events) as bigint) as users
from first_pass
where is_last
group by epoch_hour;
