-- A row a pair of campaigns where over $share of the click-to-click steps from one lead to the other.
select
    campaign_id,
    next_campaign_id
from links
group by campaign_id, next_campaign_id
qualify sum(steps) > $share * sum(sum(steps)) over (partition by campaign_id);
