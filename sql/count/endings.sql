-- A row an hour: the users whose last event is a click in it. The others are under a null hour.
select
    if(last_click_at > coalesce(last_conversion_at, -1), last_click_at // 3600000000, null) as epoch_hour,
    count(*) as users
from users
group by epoch_hour;
