-- A row a campaign, with the measures that expectations/campaigns.json bounds.
with paid_levels as (
    select
        state_id,
        level,
        lag(level, 1, 0) over (partition by state_id order by level) as lower_level
    from state_levels
    where level > 0
),

-- Where a level makes a keyword or the conversion less likely than the level below does.
losses as (
    select
        lower_steps.state_id,
        max(lower_steps.probability - coalesce(higher_steps.probability, 0)) as loss
    from model_steps as lower_steps
    inner join
        paid_levels
        on lower_steps.state_id = paid_levels.state_id and lower_steps.level = paid_levels.lower_level
    left join model_steps as higher_steps
        on
            lower_steps.state_id = higher_steps.state_id
            and paid_levels.level = higher_steps.level
            and lower_steps.next_state_id = higher_steps.next_state_id
    group by lower_steps.state_id
),

by_state as (
    select
        states.campaign_id,
        count(*) filter (where losses.loss > 1e-9) as hurt_keywords,
        coalesce(max(losses.loss), 0) as largest_loss,
        stable_sum(model_states.trimmed_value) as trimmed_value
    from states
    inner join model_states on states.state_id = model_states.state_id
    left join losses on states.state_id = losses.state_id
    group by states.campaign_id
),

by_keyword as (
    select
        campaign_id,
        campaign,
        group_id,
        sum(conversions) as conversions,
        sum(journeys) as journeys,
        stable_sum(observed_value) as observed_value,
        count(*) filter (where cpc_source = 'imputed') as imputed_keywords,
        bool_or(value_source = 'assumed') as value_is_assumed
    from keywords
    group by campaign_id, campaign, group_id
)

select
    own.campaign_id,
    own.campaign,
    own.imputed_keywords,
    cast(own.value_is_assumed as integer) as assumed_values,
    identity_errors.identity_error,
    coalesce(by_state.hurt_keywords, 0) as hurt_keywords,
    by_state.largest_loss,
    ratio(by_state.trimmed_value, own.observed_value) as trimmed_share,
    sum(own.conversions) over grouped as conversions,
    ratio(sum(own.conversions) over grouped, sum(own.journeys) over grouped) as converting_share,
    sum(facts.onward_steps) over grouped as onward_steps,
    sum(facts.delayed_steps) over grouped as delayed_steps,
    ratio(sum(facts.steps_out) over grouped, sum(facts.account_steps) over grouped) as share_out,
    $open_share as open_share,
    facts.held_out_steps,
    facts.gap_rule_steps,
    -- In standard deviations of a count.
    coalesce(abs(facts.held_out_steps - facts.gap_rule_steps) / sqrt(facts.gap_rule_steps + 1), 0) as disagreement
from by_keyword as own
inner join campaign_facts as facts on own.campaign_id = facts.campaign_id
inner join identity_errors on own.group_id = identity_errors.group_id
left join by_state on own.campaign_id = by_state.campaign_id
window grouped as (partition by own.group_id)
order by own.campaign_id;
