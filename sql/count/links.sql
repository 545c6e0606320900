-- A row a pair of campaigns: the click-to-click steps from one to the other.
select
    campaign_id,
    next_campaign_id,
    cast(sum(events) as bigint) as steps
from first_pass
where next_campaign_id is not null
group by campaign_id, next_campaign_id;
