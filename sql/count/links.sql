-- A row a pair of campaigns: the click-to-click steps from one to the other, were all one group.
select
    here.campaign_id,
    there.campaign_id as next_campaign_id,
    cast(sum(steps.steps) as bigint) as steps
from ungrouped_steps as steps
inner join keyword_names as here on steps.keyword_id = here.keyword_id
inner join keyword_names as there on steps.next_keyword_id = there.keyword_id
group by here.campaign_id, there.campaign_id;
