namespace NorthboundTE.Core.Rules;

/// <summary>The kind of app that wrote an entry.</summary>
public enum Owner
{
    Ours,

    /// <summary>The controller's reactive forwarding, whose flows we take over.</summary>
    Reactive,

    /// <summary>A last resort for packets that nothing else wants: ask the controller, flood or drop.</summary>
    Fallback,

    /// <summary>Any other app.</summary>
    Foreign,
}
